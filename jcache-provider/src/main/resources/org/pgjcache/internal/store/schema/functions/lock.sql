-- Takes or drops one holder's lock on each key, and empties its row; fence.sql explains fences and holders.
-- Returns a row for each key, in order, and a last one with only the ticket.
--
-- A holder that drops its lock may leave a value, if nobody else has written the key or cleared the cache since the
-- holder's work began. Holder 0 takes and drops a lock in one step.
CREATE OR REPLACE FUNCTION ${lock}(
  ns text, own bigint, keys text[], key_datas bytea[], vals bytea[], hashes text, began bigint,
  create_ttl bigint, update_ttl bigint, holder bigint, taking boolean
) RETURNS TABLE (outcome text, existed boolean, remaining bigint, clock bigint, ticket bigint[])
LANGUAGE plpgsql
SET lock_timeout = '200ms' SET enable_seqscan = off SET jit = off AS $$
DECLARE
  barred text := pg_advisory_xact_lock_shared(${barrier}, hashtext(ns));
  since timestamptz := timestamptz 'epoch' + began * interval '1 microsecond';
  a record := ${audience}(ns, own, keys, false, true);
  t timestamptz := clock_timestamp();
  entry text;
  entry_data bytea;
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
  last_event bigint := 0;
BEGIN
  FOR i IN 1..cardinality(keys) LOOP
    -- For a subscript in a statement, Citus sends the whole array to the worker, and in an UPDATE it may crash.
    entry := keys[i];
    entry_data := nullif(key_datas[i], '');
    is_floor := entry = ${floor};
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
    existed := e.value IS NOT NULL AND (e.expires_at IS NULL OR e.expires_at > t);
    IF e.claimed_until > t AND e.claim > 0 OR e.updated_at IS NULL THEN
      outcome := CASE WHEN is_floor THEN 'absent' ELSE 'busy' END;
      RETURN NEXT;
      CONTINUE;
    END IF;

    intact := NOT taking AND (holder = ANY (e.holders)) IS TRUE AND (holder >> 20) * 1000 > clock;
    alone := CASE WHEN taking OR holder = 0
      THEN coalesce(${last_write}(e.fence, e.value, e.updated_at, e.claimed_until), 0) < began
      ELSE intact AND (e.claim = holder) IS TRUE END;
    SELECT array_agg(h), greatest(clock, max(h >> 20) * 1000) INTO others, new_fence
    FROM unnest(array_remove(e.holders, holder) || CASE WHEN taking THEN holder ELSE 0 END) AS h WHERE (h >> 20) * 1000 > clock;
    sole_holder := CASE WHEN taking AND alone THEN holder END;

    ttl := CASE WHEN existed THEN update_ttl ELSE create_ttl END;
    fresh := CASE WHEN alone AND NOT taking AND ttl <> 0 THEN vals[i] END;
    IF fresh IS NOT NULL THEN
      alone := pg_try_advisory_xact_lock_shared(${barrier}, hashtext(ns || ${floor}));
      PERFORM FROM ${entries} WHERE namespace = ns AND key = ${floor} AND (claim = holder OR fence < began AND updated_at < since);
      fresh := CASE WHEN FOUND AND alone THEN fresh END;
    END IF;
    outcome := CASE WHEN fresh IS NULL AND existed THEN 'removed' WHEN fresh IS NULL THEN 'absent' WHEN existed THEN 'updated' ELSE 'created' END;
    expiry := CASE
      WHEN is_floor THEN NULL
      WHEN fresh IS NULL THEN timestamptz 'epoch' + new_fence * interval '1 microsecond' + ${fence_retention}
      WHEN ttl = -2 THEN e.expires_at
      ELSE t + nullif(ttl, -1) * interval '1 microsecond'
    END;
    e.key_data := CASE WHEN fresh IS NULL THEN e.key_data ELSE entry_data END;
    e.created_at := CASE WHEN existed THEN e.created_at ELSE t END;
    UPDATE ${entries} SET key_data = e.key_data, value = fresh, created_at = e.created_at, updated_at = t, expires_at = expiry,
      claim = sole_holder, claimed_until = NULL, fence = new_fence, holders = others
    WHERE namespace = ns AND key = entry;

    IF a.listeners IS NOT NULL THEN
      last_event := coalesce(${post}(ns, a.listeners, entry, e.key_data, outcome, fresh,
        CASE WHEN existed THEN e.value END, CASE WHEN NOT existed THEN e.value END), last_event);
    END IF;
    -- No node has a copy of a row that stayed locked and empty.
    reach := CASE
      WHEN reach = 'copies' OR is_floor OR NOT intact OR e.claim IS DISTINCT FROM holder THEN 'copies'
      WHEN fresh IS NOT NULL THEN 'filters'
      ELSE reach
    END;
    remaining := date_part('epoch', expiry - t) * 1e6;
    RETURN NEXT;
  END LOOP;

  IF a.watched AND reach <> 'nobody' THEN
    ticket := ${announce}(ns, own, CASE WHEN cardinality(vals) > 0 THEN 'w' ELSE 'r' END, hashes, reach, last_event <> 0,
      CASE WHEN a.awaits_listeners THEN last_event ELSE 0 END, true);
  END IF;
  outcome := NULL;
  RETURN NEXT;
END $$;
