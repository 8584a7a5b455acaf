-- Adds to counters, and returns each sum. A key may be given several times. See audience.sql for what all writes have in common.
-- A counter is the byte F7, a big-endian long, and its complement.
CREATE OR REPLACE FUNCTION ${increment}(
  ns text, caller jsonb, keys text[], hashes bigint[], deltas bigint[], key_datas bytea[], on_create bigint, on_update bigint
) RETURNS TABLE (${write_result})
LANGUAGE plpgsql
SET lock_timeout = '200ms' SET enable_seqscan = off SET jit = off AS $$
DECLARE
  a record := ${audience}(ns, caller, keys);
  t timestamptz;
  entry text;
  entry_data bytea;
  e record;
  step record;
  present boolean;
  bits bit(136);
  total numeric;
  expiry timestamptz;
  changed boolean := false;
  last_event bigint;
BEGIN
  FOR i IN 1..cardinality(keys) LOOP
    entry := keys[i];
    entry_data := nullif(key_datas[i], '');
    -- Repeats only if another writer inserts the key between the look-up and the insert.
    LOOP
      SELECT x.value, x.expires_at, x.claim, x.claimed_until, x.fence, x.holders INTO e
      FROM ${entries} x WHERE x.namespace = ns AND x.key = entry FOR UPDATE;
      present := FOUND;
      t := clock_timestamp();
      IF e.holders[1] < 0 THEN
        e.expires_at := CASE WHEN e.value IS NOT NULL AND ${outdated}(e.holders) THEN 'epoch' ELSE e.expires_at END;
      END IF;
      existed := e.value IS NOT NULL AND (e.expires_at IS NULL OR e.expires_at > t);
      bits := CASE WHEN length(e.value) = 17 THEN ('x' || encode(e.value, 'hex'))::bit(136) END;
      total := CASE
        WHEN NOT existed THEN 0
        WHEN bits::bit(8) = X'F7' AND substring(bits, 9, 64) = ~substring(bits, 73, 64) THEN substring(bits, 9, 64)::bigint
      END::numeric + deltas[i];
      outcome := CASE
        WHEN e.claimed_until > t AND e.claim > 0 THEN 'busy'
        WHEN total IS NULL THEN 'not_counter'
        WHEN total NOT BETWEEN -9223372036854775808 AND 9223372036854775807 THEN 'overflow'
      END;
      EXIT WHEN outcome IS NOT NULL;

      after := decode('f7', 'hex') || int8send(total::bigint) || int8send(~total::bigint);
      expiry := ${expiry_of}(CASE WHEN existed THEN on_update ELSE on_create END, t, CASE WHEN existed THEN e.expires_at END);
      outcome := ${save}(ns, caller, entry, entry_data, after, present, existed, e.fence, t, expiry, NULL);
      CONTINUE WHEN outcome IS NULL;
      changed := true;
      IF outcome <> 'stillborn' AND (caller ? 'tags' OR e.holders[1] < 0) THEN
        PERFORM ${retag}(ns, caller, entry, e.holders, (date_part('epoch', t) * 1e6)::bigint);
        expiry := t;
      END IF;
      remaining := date_part('epoch', expiry - t) * 1e6;
      IF caller ? 'old' OR a.listeners IS NOT NULL THEN
        before := CASE WHEN existed THEN e.value END;
        lapsed := CASE WHEN NOT existed THEN e.value END;
      END IF;
      IF a.listeners IS NOT NULL THEN
        step := ${post}(ns, (caller -> 'me')::bigint, a.listeners, entry, entry_data, outcome, after, before, lapsed);
        posted := step.posted;
        last_event := coalesce(step.last_event, last_event);
      END IF;
      EXIT;
    END LOOP;
    RETURN NEXT;
    before := NULL;
    lapsed := NULL;
  END LOOP;

  IF a.watched AND changed THEN
    ticket := ${invalidate}(ns, caller, 'w', hashes, 'copies', last_event, a.only_holders);
  END IF;
  outcome := NULL;
  RETURN NEXT;
END $$;
