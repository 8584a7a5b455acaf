-- Takes or drops a holder's lock on each of a cache's own keys, or on its floor, and empties the row. lock.sql explains fences
-- and holders. Unlike a region's, these keys have claims, tags and listeners, and their writers may commit in any order.
-- See audience.sql for what all writes have in common. The caller's own listeners hear through the table.
--
-- A holder that drops its lock may leave a value, if nobody else has written the key or moved the floor since its work began.
-- Holder 0 takes and drops a lock in one step.
CREATE OR REPLACE FUNCTION ${guard}(
  ns text, caller jsonb, keys text[], hashes bigint[], tokens bigint[], begins bigint[], key_datas bytea[], vals bytea[],
  on_create bigint, on_update bigint, taking boolean
) RETURNS TABLE (${write_result})
LANGUAGE plpgsql
SET lock_timeout = '200ms' SET enable_seqscan = off SET jit = off AS $$
DECLARE
  a record := ${audience}(ns, caller, keys);
  t timestamptz := clock_timestamp();
  entry text;
  holder bigint;
  began bigint;
  since timestamptz;
  e record;
  is_floor boolean;
  intact boolean;
  alone boolean;
  others bigint[];
  new_fence bigint;
  sole_holder bigint;
  fresh bytea;
  ttl bigint;
  expiry timestamptz;
  reach text := 'nobody';
  last_event bigint;
BEGIN
  posted := true;
  FOR i IN 1..cardinality(keys) LOOP
    entry := keys[i];
    holder := tokens[i];
    began := begins[i];
    is_floor := entry = ${floor};
    -- From here to the commit, others would still see the old floor, and could leave a value above the new one.
    IF is_floor THEN
      PERFORM pg_advisory_xact_lock(${barrier}, hashtext(ns || ${floor}));
    END IF;
    LOOP
      SELECT x.value, x.key_data, x.created_at, x.updated_at, x.expires_at, x.claim, x.claimed_until, x.fence, x.holders INTO e
      FROM ${entries} x WHERE x.namespace = ns AND x.key = entry FOR UPDATE;
      -- Clearing a cache that has no floor gives it none.
      EXIT WHEN FOUND OR is_floor AND holder = 0;
      INSERT INTO ${entries} (namespace, key, created_at, updated_at, fence) VALUES (ns, entry, t, t, 0) ON CONFLICT DO NOTHING;
    END LOOP;
    t := clock_timestamp();
    clock := date_part('epoch', t) * 1e6;
    IF e.holders[1] < 0 THEN
      e.expires_at := CASE WHEN e.value IS NOT NULL AND ${outdated}(e.holders) THEN 'epoch' ELSE e.expires_at END;
    END IF;
    existed := e.value IS NOT NULL AND (e.expires_at IS NULL OR e.expires_at > t);
    IF e.claimed_until > t AND e.claim > 0 OR e.updated_at IS NULL THEN
      outcome := CASE WHEN is_floor THEN 'absent' ELSE 'busy' END;
      RETURN NEXT;
      CONTINUE;
    END IF;

    others := ${live_locks}(array_remove(e.holders, holder) || CASE WHEN taking THEN holder ELSE 0 END, clock);
    new_fence := greatest(clock, (others[1] >> 20) * 1000);
    intact := NOT taking AND (holder = ANY (e.holders)) IS TRUE AND (holder >> 20) * 1000 > clock;
    IF NOT taking AND holder <> 0 THEN
      alone := intact AND (e.claim = holder) IS TRUE;
    ELSE
      alone := coalesce(${last_write}(e.fence, e.value, e.updated_at, e.claimed_until), 0) < began;
    END IF;
    sole_holder := CASE WHEN taking AND alone THEN holder END;

    ttl := CASE WHEN existed THEN on_update ELSE on_create END;
    fresh := CASE WHEN alone AND NOT taking AND ttl <> 0 THEN vals[i] END;
    IF fresh IS NOT NULL THEN
      alone := pg_try_advisory_xact_lock_shared(${barrier}, hashtext(ns || ${floor}));
      since := timestamptz 'epoch' + began * interval '1 microsecond';
      PERFORM FROM ${entries} WHERE namespace = ns AND key = ${floor} AND (claim = holder OR fence < began AND updated_at < since);
      fresh := CASE WHEN FOUND AND alone THEN fresh END;
    END IF;

    IF fresh IS NOT NULL THEN
      outcome := CASE WHEN existed THEN 'updated' ELSE 'created' END;
      expiry := ${expiry_of}(ttl, t, e.expires_at);
      e.key_data := nullif(key_datas[i], '');
      e.created_at := CASE WHEN existed THEN e.created_at ELSE t END;
      remaining := date_part('epoch', expiry - t) * 1e6;
      IF caller ? 'tags' THEN
        others := ${tagged}(caller, others, began);
        remaining := 0;
      END IF;
    ELSE
      outcome := CASE WHEN existed THEN 'removed' ELSE 'absent' END;
      expiry := CASE WHEN NOT is_floor THEN timestamptz 'epoch' + new_fence * interval '1 microsecond' + ${fence_retention} END;
    END IF;
    UPDATE ${entries} SET key_data = e.key_data, value = fresh, created_at = e.created_at, updated_at = t, expires_at = expiry,
      claim = sole_holder, claimed_until = NULL, fence = new_fence, holders = others
    WHERE namespace = ns AND key = entry;

    IF a.listeners IS NOT NULL THEN
      last_event := coalesce((${post}(ns, NULL, a.listeners, entry, e.key_data, outcome, fresh,
        CASE WHEN existed THEN e.value END, CASE WHEN NOT existed THEN e.value END)).last_event, last_event);
    END IF;
    -- Nodes copy the floor in any state, but no node has a copy of a row that stayed locked and empty.
    reach := CASE
      WHEN reach = 'copies' OR NOT intact OR is_floor OR e.claim IS DISTINCT FROM holder THEN 'copies'
      WHEN fresh IS NOT NULL THEN 'filters'
      ELSE reach
    END;
    RETURN NEXT;
  END LOOP;

  IF a.watched AND reach <> 'nobody' THEN
    ticket := ${invalidate}(ns, caller, CASE WHEN cardinality(vals) > 0 THEN 'w' ELSE 'r' END, hashes, reach, last_event, a.only_holders);
  END IF;
  outcome := NULL;
  RETURN NEXT;
END $$;
