-- Claims each key that meets the condition, for so many microseconds. A claim changes no live value, so it outdates no copy.
-- A missed key whose load could not be kept anyway is freed again and reported as lost, so that others do not wait for it.
-- See audience.sql for what all writes have in common.
CREATE OR REPLACE FUNCTION ${claim}(
  ns text, caller jsonb, keys text[], tokens bigint[], key_datas bytea[], condition text, length bigint
) RETURNS TABLE (${write_result})
LANGUAGE plpgsql
SET lock_timeout = '200ms' SET enable_seqscan = off SET jit = off AS $$
DECLARE
  a record := ${audience}(ns, caller, keys);
  t timestamptz;
  entry text;
  entry_data bytea;
  token bigint;
  until timestamptz;
  e record;
  step record;
  present boolean;
  last_event bigint;
BEGIN
  FOR i IN 1..cardinality(keys) LOOP
    entry := keys[i];
    token := tokens[i];
    -- A longer transaction that has found the key unclaimed must not then lock a claimed row; see enlist.sql.
    IF token > 0 AND NOT caller ?| '{patience, by_row}' AND NOT pg_try_advisory_xact_lock(${key_lock}, hashtext(ns || entry)) THEN
      outcome := 'busy';
      RETURN NEXT;
      CONTINUE;
    END IF;
    -- Repeats only if another writer inserts the key between the look-up and the insert.
    LOOP
      SELECT x.value, x.key_data, x.updated_at, x.expires_at, x.claim, x.claimed_until, x.fence, x.holders INTO e
      FROM ${entries} x WHERE x.namespace = ns AND x.key = entry FOR UPDATE;
      present := FOUND;
      t := clock_timestamp();
      until := t + length * interval '1 microsecond';
      clock := date_part('epoch', t) * 1e6;
      IF e.holders[1] < 0 THEN
        e.expires_at := CASE WHEN e.value IS NOT NULL AND ${outdated}(e.holders) THEN 'epoch' ELSE e.expires_at END;
      END IF;
      existed := e.value IS NOT NULL AND (e.expires_at IS NULL OR e.expires_at > t);
      outcome := CASE
        WHEN existed AND condition = 'absent' THEN 'unmet'
        WHEN e.claimed_until > t AND e.claim <> token THEN 'busy'
        ELSE 'claimed'
      END;
      EXIT WHEN outcome <> 'claimed';
      IF existed THEN
        UPDATE ${entries} SET claim = token, claimed_until = until WHERE namespace = ns AND key = entry;
      ELSIF present THEN
        -- The time of the expired value's write must outlast it; see offer.sql.
        IF e.value IS NOT NULL THEN
          PERFORM FROM ${entries} WHERE namespace = ns AND key = ${floor};
          e.fence := CASE WHEN FOUND THEN ${last_write}(e.fence, e.value, e.updated_at, e.claimed_until) ELSE e.fence END;
        END IF;
        UPDATE ${entries} SET value = NULL, updated_at = t, expires_at = until, fence = e.fence, claim = token, claimed_until = until
        WHERE namespace = ns AND key = entry;
        lapsed := CASE WHEN caller ? 'old' THEN e.value END;
        IF a.listeners IS NOT NULL THEN
          step := ${post}(ns, (caller -> 'me')::bigint, a.listeners, entry, coalesce(nullif(key_datas[i], ''), e.key_data), outcome, NULL, NULL, e.value);
          posted := step.posted;
          last_event := coalesce(step.last_event, last_event);
        END IF;
      ELSE
        entry_data := nullif(key_datas[i], '');
        INSERT INTO ${entries} (namespace, key, key_data, created_at, updated_at, expires_at, claim, claimed_until)
        VALUES (ns, entry, entry_data, t, t, until, token, until) ON CONFLICT DO NOTHING;
        CONTINUE WHEN NOT FOUND;
      END IF;
      -- A transaction that stores the key has a row, and has been waited for by now. One that removes it has none.
      IF token < 0 AND condition = 'absent' AND NOT caller ?| '{patience, by_row}' THEN
        SELECT fence INTO step FROM ${entries} WHERE namespace = ns AND key = ${floor};
        IF greatest(e.fence, step.fence) > date_part('epoch', clock_timestamp()) * 1e6 OR ${is_enlisted}(ns, entry) OR ${is_enlisted}(ns, ${floor})
            OR caller ? 'tags' AND ${outdated}(${tagged}(caller, NULL, clock)) THEN
          UPDATE ${entries} SET claim = NULL, claimed_until = NULL WHERE namespace = ns AND key = entry;
          outcome := 'lost';
        END IF;
      END IF;
      EXIT;
    END LOOP;
    before := CASE WHEN existed AND (caller ? 'old' OR outcome = 'unmet') THEN e.value END;
    RETURN NEXT;
    before := NULL;
    lapsed := NULL;
  END LOOP;

  IF last_event IS NOT NULL THEN
    ticket := ${notify}(ns, caller, 'r', '{}', 'nobody', last_event);
  END IF;
  outcome := NULL;
  RETURN NEXT;
END $$;
