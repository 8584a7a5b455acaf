-- Stores values that were loaded without a claim, each unless its key may have been written since the load began.
-- See audience.sql for what all writes have in common. The caller's own listeners hear through the table.
--
-- A write shows in the row's fence, or in updated_at while its value is there. A row that a load stored is no write, and
-- is known by claimed_until being its updated_at. When a row goes, the time of its last write moves to the floor's
-- updated_at. The floor's fence is the last clear.
--
-- may_write: whether the values may be those of changes rather than loads. Each then counts as a write, even if it is
-- refused. A refusal leaves a digest of its value in place of a claim, and the next one of the same value changes
-- nothing: otherwise the overlapping loads of a busy key would turn each other away for ever.
CREATE OR REPLACE FUNCTION ${offer}(
  ns text, caller jsonb, keys text[], hashes bigint[], begins bigint[], key_datas bytea[], vals bytea[], ttl bigint, may_write boolean
) RETURNS TABLE (${write_result})
LANGUAGE plpgsql
SET lock_timeout = '200ms' SET enable_seqscan = off SET jit = off AS $$
DECLARE
  a record := ${audience}(ns, caller, keys);
  -- Whoever moves the floor waits for this lock, and then sees our rows.
  steady boolean := pg_try_advisory_xact_lock_shared(${barrier}, hashtext(ns || ${floor}));
  in_time boolean;
  began bigint;
  since timestamptz;
  t timestamptz;
  entry text;
  entry_data bytea;
  fresh bytea;
  e record;
  present boolean;
  expiry timestamptz;
  loaded_at timestamptz;
  digest bigint;
  reach text := 'nobody';
  last_event bigint;
BEGIN
  posted := true;
  FOR i IN 1..cardinality(keys) LOOP
    entry := keys[i];
    entry_data := nullif(key_datas[i], '');
    fresh := vals[i];
    began := begins[i];
    since := timestamptz 'epoch' + began * interval '1 microsecond';
    -- A longer transaction that comes to write the key waits for this lock, and then sees our row.
    in_time := steady AND pg_try_advisory_xact_lock(${key_lock}, hashtext(ns || entry));
    -- Repeats only if another writer inserts the key between the look-up and the insert.
    LOOP
      SELECT x.value, x.updated_at, x.expires_at, x.claim, x.claimed_until, x.fence, x.holders INTO e
      FROM ${entries} x WHERE x.namespace = ns AND x.key = entry FOR UPDATE;
      present := FOUND;
      t := clock_timestamp();
      IF e.holders[1] < 0 THEN
        e.expires_at := CASE WHEN e.value IS NOT NULL AND ${outdated}(e.holders) THEN 'epoch' ELSE e.expires_at END;
      END IF;
      existed := e.value IS NOT NULL AND (e.expires_at IS NULL OR e.expires_at > t);
      expiry := t + nullif(ttl, -1) * interval '1 microsecond';
      PERFORM FROM ${entries} WHERE namespace = ns AND key = ${floor} AND fence < began AND updated_at < since;
      outcome := CASE
        WHEN NOT FOUND OR NOT in_time OR since > t OR ttl = 0 OR e.fence >= began OR e.claimed_until > t AND e.claim > 0
          OR e.value IS NOT NULL AND e.updated_at >= since OR ${overtaken}(ns, entry, since) THEN 'unmet'
        WHEN existed THEN 'updated'
        ELSE 'created'
      END;
      clock := date_part('epoch', t) * 1e6;
      IF outcome = 'unmet' AND may_write AND NOT existed AND (e.claimed_until > t AND e.claim > 0) IS NOT TRUE THEN
        digest := (B'1' || ('x' || encode(sha256(fresh), 'hex'))::bit(63))::bit(64)::bigint;
        e.fence := greatest(e.fence, clock);
        expiry := timestamptz 'epoch' + e.fence * interval '1 microsecond' + ${fence_retention};
        IF NOT present THEN
          INSERT INTO ${entries} (namespace, key, created_at, updated_at, expires_at, claim, fence)
          VALUES (ns, entry, t, t, expiry, digest, clock) ON CONFLICT DO NOTHING;
          CONTINUE WHEN NOT FOUND;
        ELSIF e.claim IS DISTINCT FROM digest THEN
          UPDATE ${entries} SET value = NULL, expires_at = expiry, claim = digest, claimed_until = NULL, fence = e.fence
          WHERE namespace = ns AND key = entry;
        END IF;
      END IF;
      loaded_at := CASE WHEN NOT may_write THEN t END;
      EXIT WHEN outcome = 'unmet';
      IF present THEN
        e.fence := ${last_write}(e.fence, e.value, e.updated_at, e.claimed_until);
        UPDATE ${entries} SET key_data = entry_data, value = fresh, created_at = t, updated_at = t,
          expires_at = expiry, claim = NULL, claimed_until = loaded_at, fence = e.fence
        WHERE namespace = ns AND key = entry;
      ELSE
        INSERT INTO ${entries} (namespace, key, key_data, value, created_at, updated_at, expires_at, claimed_until)
        VALUES (ns, entry, entry_data, fresh, t, t, expiry, loaded_at) ON CONFLICT DO NOTHING;
        CONTINUE WHEN NOT FOUND;
      END IF;
      IF caller ? 'tags' OR e.holders[1] < 0 THEN
        PERFORM ${retag}(ns, caller, entry, e.holders, began);
        expiry := t;
      END IF;
      reach := CASE WHEN existed OR reach = 'copies' THEN 'copies' ELSE 'filters' END;
      IF a.listeners IS NOT NULL THEN
        last_event := (${post}(ns, NULL, a.listeners, entry, entry_data, outcome, fresh,
          CASE WHEN existed THEN e.value END, CASE WHEN NOT existed THEN e.value END)).last_event;
      END IF;
      EXIT;
    END LOOP;
    remaining := date_part('epoch', expiry - t) * 1e6;
    RETURN NEXT;
  END LOOP;

  IF a.watched AND reach <> 'nobody' THEN
    ticket := ${invalidate}(ns, caller, 'w', hashes, reach, last_event, a.only_holders);
  END IF;
  outcome := NULL;
  RETURN NEXT;
END $$;
