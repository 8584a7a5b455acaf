-- Stores values that were loaded without a claim, each unless its key may have been written since the load began.
-- Returns a row for each key, in order, and a last one with only the ticket.
--
-- A write shows in the row's fence, or in updated_at while its value is there. A row that a load stored is no write, and
-- is known by claimed_until being its updated_at. When a row goes, the time of its last write moves to the floor's
-- updated_at. The floor's fence is the last clear.
--
-- may_write: whether the values may be those of changes rather than loads. One that is refused then turns away the plain
-- loads that overlap it. It does not turn away its own kind, as a busy key would then never be stored.
CREATE OR REPLACE FUNCTION ${offer}(
  ns text, own bigint, keys text[], key_datas bytea[], vals bytea[], hashes text, began bigint, ttl bigint, may_write boolean
) RETURNS TABLE (outcome text, existed boolean, remaining bigint, clock bigint, ticket bigint[])
LANGUAGE plpgsql
SET lock_timeout = '200ms' SET enable_seqscan = off SET jit = off AS $$
DECLARE
  barred text := pg_advisory_xact_lock_shared(${barrier}, hashtext(ns));
  -- Whoever moves the floor waits for this lock, and then sees our rows.
  steady boolean := pg_try_advisory_xact_lock_shared(${barrier}, hashtext(ns || ${floor}));
  since timestamptz := timestamptz 'epoch' + began * interval '1 microsecond';
  a record := ${audience}(ns, own, keys, false, true);
  t timestamptz;
  e record;
  present boolean;
  expiry timestamptz;
  reach text := 'nobody';
  last_event bigint := 0;
BEGIN
  FOR i IN 1..cardinality(keys) LOOP
    -- Repeats only if another writer inserts the key between the look-up and the insert.
    LOOP
      SELECT x.value, x.updated_at, x.expires_at, x.claim, x.claimed_until, x.fence INTO e
      FROM ${entries} x WHERE x.namespace = ns AND x.key = keys[i] FOR UPDATE;
      present := FOUND;
      t := clock_timestamp();
      existed := e.value IS NOT NULL AND (e.expires_at IS NULL OR e.expires_at > t);
      expiry := t + nullif(ttl, -1) * interval '1 microsecond';
      PERFORM FROM ${entries} WHERE namespace = ns AND key = ${floor} AND fence < began AND updated_at < since;
      outcome := CASE
        WHEN NOT FOUND OR NOT steady OR since > t OR ttl = 0 OR e.fence >= began OR e.claimed_until > t AND e.claim > 0
          OR e.updated_at >= since AND (e.value IS NOT NULL OR e.claim IS NULL AND NOT may_write) THEN 'unmet'
        WHEN existed THEN 'updated'
        ELSE 'created'
      END;
      IF outcome = 'unmet' AND may_write AND NOT present THEN
        expiry := t + ${fence_retention};
        INSERT INTO ${entries} (namespace, key, created_at, updated_at, expires_at) VALUES (ns, keys[i], t, t, expiry) ON CONFLICT DO NOTHING;
        CONTINUE WHEN NOT FOUND;
      ELSIF outcome = 'unmet' AND may_write AND NOT existed AND (e.claim > 0) IS NOT TRUE THEN
        UPDATE ${entries} SET updated_at = t, claim = NULL, claimed_until = NULL WHERE namespace = ns AND key = keys[i];
      END IF;
      EXIT WHEN outcome = 'unmet';
      IF present THEN
        e.fence := ${last_write}(e.fence, e.value, e.updated_at, e.claimed_until);
        UPDATE ${entries} SET key_data = nullif(key_datas[i], ''), value = vals[i], created_at = t, updated_at = t,
          expires_at = expiry, claim = NULL, claimed_until = t, fence = e.fence
        WHERE namespace = ns AND key = keys[i];
      ELSE
        INSERT INTO ${entries} (namespace, key, key_data, value, created_at, updated_at, expires_at, claimed_until)
        VALUES (ns, keys[i], nullif(key_datas[i], ''), vals[i], t, t, expiry, t) ON CONFLICT DO NOTHING;
        CONTINUE WHEN NOT FOUND;
      END IF;
      reach := CASE WHEN existed OR reach = 'copies' THEN 'copies' ELSE 'filters' END;
      IF a.listeners IS NOT NULL THEN
        last_event := ${post}(ns, a.listeners, keys[i], nullif(key_datas[i], ''), outcome, vals[i],
          CASE WHEN existed THEN e.value END, CASE WHEN NOT existed THEN e.value END);
      END IF;
      EXIT;
    END LOOP;
    remaining := date_part('epoch', expiry - t) * 1e6;
    clock := date_part('epoch', t) * 1e6;
    RETURN NEXT;
  END LOOP;

  IF a.watched AND reach <> 'nobody' THEN
    ticket := ${announce}(ns, own, 'w', hashes, reach, last_event <> 0,
      CASE WHEN a.awaits_listeners THEN last_event ELSE 0 END, true);
  END IF;
  outcome := NULL;
  RETURN NEXT;
END $$;
