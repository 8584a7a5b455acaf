-- Stores a value for each key that meets the condition. See audience.sql for what all writes have in common.
--
-- mode: put; fill, for what a load found under its claim; or unheard, which reports every key as busy if anyone listens.
CREATE OR REPLACE FUNCTION ${store}(
  ns text, caller jsonb, keys text[], hashes bigint[], tokens bigint[], key_datas bytea[], vals bytea[],
  on_create bigint, on_update bigint, condition text, expected bytea, mode text
) RETURNS TABLE (${write_result})
LANGUAGE plpgsql
SET lock_timeout = '200ms' SET enable_seqscan = off SET jit = off AS $$
DECLARE
  a record := ${audience}(ns, caller, keys);
  t timestamptz := clock_timestamp();
  born timestamptz;
  renewed timestamptz;
  -- Null if no key has been stored at once.
  skipped text[];
  written integer;
  entry text;
  entry_data bytea;
  fresh bytea;
  e record;
  step record;
  present boolean;
  expiry timestamptz;
  claimed_at timestamptz;
  loaded_at timestamptz;
  reach text := 'nobody';
  last_event bigint;
  least_remaining bigint;
  tags bigint[];
BEGIN
  -- When nobody needs to know what was there, one statement stores all the keys that are not claimed. It reads
  -- the clock before it waits for a row, so it is not for a write that may wait for much of an entry's life.
  IF condition = 'any' AND a.listeners IS NULL AND NOT caller ?| '{old, may_wait, tags}'
     AND (on_create > 0 OR on_create = -1) AND on_update >= -2 THEN
    born := t + nullif(on_create, -1) * interval '1 microsecond';
    renewed := t + nullif(on_update, -1) * interval '1 microsecond';
    IF cardinality(keys) = 1 THEN
      -- As below, but quicker to start; Citus sends it straight to one shard.
      entry := keys[1];
      entry_data := nullif(key_datas[1], '');
      fresh := vals[1];
      INSERT INTO ${entries} AS x (namespace, key, key_data, value, created_at, updated_at, expires_at)
      VALUES (ns, entry, entry_data, fresh, t, t, born)
      ON CONFLICT ON CONSTRAINT ${entries_pkey} DO UPDATE SET
        key_data = excluded.key_data,
        value = excluded.value,
        updated_at = t,
        created_at = CASE WHEN x.expires_at <= t OR x.value IS NULL THEN t ELSE x.created_at END,
        expires_at = CASE WHEN x.expires_at <= t OR x.value IS NULL THEN born WHEN on_update = -2 THEN x.expires_at ELSE renewed END
      WHERE x.claim IS NULL AND x.holders IS NULL
      RETURNING 1, x.expires_at INTO written, expiry;
    ELSE
      WITH stored AS (
        INSERT INTO ${entries} AS x (namespace, key, key_data, value, created_at, updated_at, expires_at)
        SELECT ns, k, nullif(d, ''), v, t, t, born FROM unnest(keys, key_datas, vals) AS given (k, d, v)
        ON CONFLICT ON CONSTRAINT ${entries_pkey} DO UPDATE SET
          key_data = excluded.key_data,
          value = excluded.value,
          updated_at = t,
          created_at = CASE WHEN x.expires_at <= t OR x.value IS NULL THEN t ELSE x.created_at END,
          expires_at = CASE WHEN x.expires_at <= t OR x.value IS NULL THEN born WHEN on_update = -2 THEN x.expires_at ELSE renewed END
        WHERE x.claim IS NULL AND x.holders IS NULL
        RETURNING x.expires_at)
      SELECT count(*), min(expires_at) INTO written, expiry FROM stored;
    END IF;
    IF written > 0 THEN
      reach := 'copies';
      least_remaining := date_part('epoch', expiry - t) * 1e6;
      skipped := '{}';
      -- ON CONFLICT has locked the rows that it passed over, so they are still claimed, locked or tagged.
      IF written < cardinality(keys) THEN
        SELECT array_agg(key) INTO skipped FROM ${entries} WHERE namespace = ns AND key = ANY (keys) AND (claim IS NOT NULL OR holders IS NOT NULL);
      END IF;
    END IF;
  END IF;

  FOR i IN 1..cardinality(keys) LOOP
    IF keys[i] <> ALL (skipped) THEN
      outcome := 'stored';
      remaining := least_remaining;
      RETURN NEXT;
      CONTINUE;
    END IF;
    entry := keys[i];
    entry_data := nullif(key_datas[i], '');
    fresh := vals[i];
    -- Repeats only if another writer inserts the key between the look-up and the insert.
    LOOP
      SELECT x.value, x.key_data, x.updated_at, x.expires_at, x.claim, x.claimed_until, x.fence, x.holders INTO e
      FROM ${entries} x WHERE x.namespace = ns AND x.key = entry FOR UPDATE;
      present := FOUND;
      t := clock_timestamp();
      IF e.holders[1] < 0 THEN
        e.expires_at := CASE WHEN e.value IS NOT NULL AND ${outdated}(e.holders) THEN 'epoch' ELSE e.expires_at END;
      END IF;
      -- A claim's holder writes as of the moment it claimed.
      existed := e.value IS NOT NULL AND (condition = 'claimed' OR e.expires_at IS NULL OR e.expires_at > t);
      expiry := CASE WHEN existed OR condition = 'claimed' THEN e.expires_at END;
      outcome := CASE WHEN mode = 'unheard' AND a.listeners IS NOT NULL THEN 'busy'
        ELSE ${obstacle}(condition, tokens[i], existed, e.value = expected, e.claim, e.claimed_until > t) END;
      EXIT WHEN outcome IS NOT NULL;

      IF mode = 'fill' OR condition = 'claimed' AND tokens[i] < 0 AND NOT caller ? 'patience' THEN
        -- A write after the claim would have broken it. A lock or a longer transaction from before it may hide one.
        SELECT fence INTO step FROM ${entries} WHERE namespace = ns AND key = ${floor};
        claimed_at := CASE WHEN existed THEN t ELSE e.updated_at END;
        IF greatest(e.fence, step.fence) > date_part('epoch', claimed_at) * 1e6 OR ${overtaken}(ns, entry, claimed_at) THEN
          UPDATE ${entries} SET claim = NULL, claimed_until = NULL WHERE namespace = ns AND key = entry;
          outcome := 'lost';
          EXIT;
        END IF;
        loaded_at := CASE WHEN mode = 'fill' THEN t END;
      END IF;

      -- If a tag or a followed table has outdated the entry since the claim, what was made of it goes with it.
      expiry := CASE WHEN expiry = 'epoch' THEN expiry WHEN existed THEN ${expiry_of}(on_update, t, expiry) ELSE ${expiry_of}(on_create, t, NULL) END;
      outcome := ${save}(ns, caller, entry, entry_data, fresh, present, existed, e.fence, t, expiry, loaded_at);
      CONTINUE WHEN outcome IS NULL;
      IF caller ? 'tags' OR e.holders[1] < 0 THEN
        expiry := t;
        IF outcome <> 'stillborn' AND (NOT existed OR mode <> 'fill') THEN
          PERFORM ${retag}(ns, caller, entry, e.holders, NULL);
        ELSIF outcome <> 'stillborn' AND caller ? 'tags' THEN
          -- A refresh keeps the entry's tags, whoever's read has started it. With too many, the entry expires.
          tags := ARRAY(SELECT tag FROM unnest(e.holders[2:]) AS tag WHERE tag < 0 UNION SELECT jsonb_array_elements(caller -> 'tags')::bigint);
          PERFORM ${retag}(ns, caller || CASE WHEN cardinality(tags) <= 1000 THEN jsonb_build_object('tags', tags) ELSE '{"as_of": 1}' END,
            entry, e.holders, NULL);
        END IF;
      END IF;
      -- No copy of an absent key exists, so only miss filters need to hear of a fill.
      reach := CASE WHEN mode <> 'fill' OR existed OR reach = 'copies' THEN 'copies' ELSE 'filters' END;
      IF a.listeners IS NOT NULL THEN
        step := ${post}(ns, (caller -> 'me')::bigint, a.listeners, entry, coalesce(entry_data, e.key_data), outcome, fresh,
          CASE WHEN existed THEN e.value END, CASE WHEN NOT existed THEN e.value END);
        posted := step.posted;
        last_event := coalesce(step.last_event, last_event);
      END IF;
      lapsed := CASE WHEN caller ? 'old' AND NOT existed THEN e.value END;
      EXIT;
    END LOOP;
    before := CASE WHEN existed AND (caller ? 'old' OR outcome = 'unmet') THEN e.value END;
    remaining := date_part('epoch', expiry - t) * 1e6;
    RETURN NEXT;
    existed := NULL;
    before := NULL;
    lapsed := NULL;
    posted := NULL;
  END LOOP;

  IF a.watched AND reach <> 'nobody' THEN
    ticket := ${invalidate}(ns, caller, 'w', hashes, reach, last_event, a.only_holders);
  END IF;
  outcome := NULL;
  RETURN NEXT;
END $$;
