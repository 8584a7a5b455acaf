-- Writes to regions: caches of data that transactions change elsewhere, as Hibernate's do.
--
-- A row's fence is a time in microseconds since 1970. A value is accepted only from a transaction that
-- began after the fence. A lock puts the fence in the future; its holder is a number whose upper 43 bits
-- are the millisecond at which it lapses. A mark is a row with only a fence. The region's floor is the
-- mark that stands for all its keys.

-- Takes or drops one holder's lock on a row, and empties it. Holder 0 just moves the fence to now.
-- A holder that had the row to itself throughout may leave its new value.
CREATE OR REPLACE FUNCTION ${fence}(
  ns text, own bigint, entry text, hash text, is_mark boolean, holder bigint, taking boolean,
  val bytea, began bigint, ttl bigint, floor_key text,
  OUT stored boolean, OUT clock bigint, OUT remaining bigint, OUT ticket bigint[]
) LANGUAGE plpgsql
SET lock_timeout = '200ms' SET enable_seqscan = off SET jit = off AS $$
DECLARE
  barred text := pg_advisory_xact_lock_shared(${barrier}, hashtext(ns));
  t timestamptz := clock_timestamp();
  e record;
  other bigint;
  remaining_holders bigint[];
  new_fence bigint;
  sole_holder bigint;
  expiry timestamptz;
  intact boolean;
BEGIN
  LOOP
    SELECT x.claim, x.holders, x.expires_at INTO e FROM ${entries} x WHERE x.namespace = ns AND x.key = entry FOR UPDATE;
    EXIT WHEN FOUND;
    INSERT INTO ${entries} (namespace, key, created_at, updated_at, fence) VALUES (ns, entry, t, t, 0) ON CONFLICT DO NOTHING;
  END LOOP;
  -- From here to the commit, others would still see the old floor, and could leave a value above the new one.
  IF entry = floor_key THEN
    PERFORM pg_advisory_xact_lock(${barrier}, hashtext(ns || floor_key));
  END IF;
  t := clock_timestamp();
  clock := date_part('epoch', t) * 1e6;
  intact := NOT taking AND (holder = ANY (e.holders)) IS TRUE AND (holder >> 20) * 1000 > clock;

  new_fence := clock;
  FOREACH other IN ARRAY array_remove(coalesce(e.holders, '{}'), holder) || CASE WHEN taking THEN holder ELSE 0 END LOOP
    IF (other >> 20) * 1000 > clock THEN
      remaining_holders := remaining_holders || other;
      new_fence := greatest(new_fence, (other >> 20) * 1000);
    END IF;
  END LOOP;
  sole_holder := CASE WHEN remaining_holders = ARRAY[holder] THEN holder END;

  stored := intact AND (e.claim = holder) IS TRUE AND val <> '';
  IF stored THEN
    stored := pg_try_advisory_xact_lock_shared(${barrier}, hashtext(ns || floor_key));
  END IF;
  IF stored THEN
    SELECT EXISTS (SELECT FROM ${entries} WHERE namespace = ns AND key = floor_key AND fence < began) INTO stored;
  END IF;
  -- The expiry is indexed, and a busy row's updates are HOT only while it stays. So a value may lose a
  -- hundredth of its time to live, and a lock keeps the expiry of the value that it emptied.
  expiry := CASE
    WHEN stored AND e.expires_at - t BETWEEN (ttl - ttl / 100) * interval '1 microsecond' AND ttl * interval '1 microsecond' THEN e.expires_at
    WHEN stored THEN t + nullif(ttl, -1) * interval '1 microsecond'
    WHEN NOT is_mark THEN greatest(CASE WHEN remaining_holders IS NOT NULL THEN e.expires_at END,
      timestamptz 'epoch' + new_fence * interval '1 microsecond' + ${fence_retention})
  END;
  remaining := date_part('epoch', expiry - t) * 1e6;
  UPDATE ${entries} SET value = CASE WHEN stored THEN val END, updated_at = t, expires_at = expiry,
    claim = sole_holder, fence = new_fence, holders = remaining_holders
  WHERE namespace = ns AND key = entry;

  -- Nodes copy marks in any state, but no node has a copy of a value that stayed locked.
  IF is_mark OR NOT intact THEN
    ticket := ${announce}(ns, own, 'r', hash, 'copies', false, 0, true);
  END IF;
END $$;
