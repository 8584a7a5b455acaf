-- Drops the locks that lock.sql takes, and moves each fence to the present, or to the lapse of the locks that remain.
-- Holder 0 needs no lock. See audience.sql for what all writes have in common.
--
-- A key gets its value, if it is given one, only if nobody else has had to do with the key since it was locked, and the floor
-- has not moved since the work began. Otherwise it is left empty. If no key is given a value, vals must be empty.
CREATE OR REPLACE FUNCTION ${unlock}(
  ns text, caller jsonb, keys text[], hashes bigint[], tokens bigint[], begins bigint[], vals bytea[], ttl bigint, of_marks boolean
) RETURNS TABLE (${write_result})
LANGUAGE plpgsql
SET lock_timeout = '200ms' SET enable_seqscan = off SET jit = off AS $$
DECLARE
  a record;
  t timestamptz := clock_timestamp();
  entry text;
  holder bigint;
  fresh bytea;
  floor_at bigint;
  expiry timestamptz;
  earliest timestamptz;
  kept timestamptz;
  locks bigint[];
  others bigint[];
  new_fence bigint;
  tells boolean;
BEGIN
  -- Whoever moves the floor waits for this lock, and then sees our rows.
  IF (CASE WHEN cardinality(vals) > 0 AND ttl <> 0 THEN pg_try_advisory_xact_lock_shared(${barrier}, hashtext(ns || ${floor})) END) THEN
    SELECT greatest(fence, date_part('epoch', updated_at) * 1e6) INTO floor_at FROM ${entries} WHERE namespace = ns AND key = ${floor};
    -- A value may lose a hundredth of its time to live, so that the indexed expiry seldom changes.
    expiry := t + nullif(ttl, -1) * interval '1 microsecond';
    earliest := expiry - (expiry - t) / 100;
  END IF;
  FOR i IN 1..cardinality(keys) LOOP
    entry := keys[i];
    holder := tokens[i];
    fresh := vals[i];
    clock := date_part('epoch', t) * 1e6;
    IF fresh IS NOT NULL AND floor_at < begins[i] AND (holder >> 20) * 1000 > clock THEN
      UPDATE ${entries} SET value = fresh, created_at = t, updated_at = t, claim = NULL, fence = clock, holders = NULL,
        expires_at = CASE WHEN expires_at BETWEEN earliest AND expiry THEN expires_at ELSE expiry END
      WHERE namespace = ns AND key = entry AND claim = holder
      RETURNING expires_at INTO kept;
      IF FOUND THEN
        outcome := 'created';
        remaining := date_part('epoch', kept - t) * 1e6;
        RETURN NEXT;
        CONTINUE;
      END IF;
    END IF;

    IF entry = ${floor} THEN
      PERFORM pg_advisory_xact_lock(${barrier}, hashtext(ns || ${floor}));
    END IF;
    LOOP
      SELECT holders, expires_at INTO locks, kept FROM ${entries} WHERE namespace = ns AND key = entry FOR UPDATE;
      EXIT WHEN FOUND;
      INSERT INTO ${entries} (namespace, key, created_at, updated_at, fence) VALUES (ns, entry, t, t, 0) ON CONFLICT DO NOTHING;
    END LOOP;
    -- Read under the row's lock, so that the fence is after the commit of every holder that has gone before.
    t := clock_timestamp();
    clock := date_part('epoch', t) * 1e6;
    others := ${live_locks}(array_remove(locks, holder), clock);
    new_fence := greatest(clock, (others[1] >> 20) * 1000);
    kept := CASE WHEN NOT of_marks THEN greatest(
      CASE WHEN others IS NOT NULL THEN kept END, timestamptz 'epoch' + new_fence * interval '1 microsecond' + ${fence_retention}) END;
    UPDATE ${entries} SET value = NULL, updated_at = t, expires_at = kept, claim = NULL, claimed_until = NULL, fence = new_fence, holders = others
    WHERE namespace = ns AND key = entry;
    -- Nodes copy marks in any state, but no node has a copy of a row that stayed locked and empty.
    tells := tells OR of_marks OR (holder = ANY (locks) AND (holder >> 20) * 1000 > clock) IS NOT TRUE;
    outcome := 'absent';
    RETURN NEXT;
  END LOOP;

  IF tells THEN
    a := ${audience}(ns, caller, keys);
    IF a.watched THEN
      ticket := ${invalidate}(ns, caller, CASE WHEN cardinality(vals) > 0 THEN 'w' ELSE 'r' END, hashes, 'copies', NULL, a.only_holders);
    END IF;
  END IF;
  outcome := NULL;
  RETURN NEXT;
END $$;
