-- What follows holds for every function that writes an entry.
--
-- It first takes a shared advisory lock on the namespace, and only then looks for subscribers.
-- Nobody takes that lock exclusively: a new subscriber watches pg_locks until the writers that may have
-- missed it are gone.
--
-- The short lock_timeout hands a blocked connection back to the pool; the client tries again. The planner
-- settings keep a plan made for an empty table from scanning a full one.
-- Times to live are in microseconds; -1 is eternal, and -2 keeps the expiry as it is.

-- Stores values in one statement. Skips the keys that need the change function: claimed ones, or all if anyone listens.
-- With a token, it stores one value under that claim.
CREATE OR REPLACE FUNCTION ${put}(
  ns text, own bigint, keys text[], key_datas bytea[], vals bytea[], hashes text, create_ttl bigint, update_ttl bigint,
  token bigint, OUT skipped text[], OUT remaining bigint, OUT ticket bigint[]
) LANGUAGE plpgsql
SET lock_timeout = '200ms' SET enable_seqscan = off SET jit = off AS $$
DECLARE
  t timestamptz := clock_timestamp();
  born timestamptz := t + nullif(create_ttl, -1) * interval '1 microsecond';
  renewed timestamptz := t + nullif(update_ttl, -1) * interval '1 microsecond';
  barred text := pg_advisory_xact_lock_shared(${barrier}, hashtext(ns));
  heard boolean;
  watched boolean;
  expiry timestamptz;
  written integer;
  -- Citus 13.2 crashes on these subscripts inside an UPDATE.
  only_key text := keys[1];
  only_data bytea := nullif(key_datas[1], '');
  only_value bytea := vals[1];
BEGIN
  SELECT bool_or(listens), bool_or(incarnation <> own) IS TRUE OR NOT EXISTS (SELECT FROM ${epoch} WHERE quiet_until < t)
  INTO heard, watched FROM ${subscriptions} WHERE namespace = ns;
  IF heard THEN
    skipped := keys;
    RETURN;
  END IF;

  IF token <> 0 THEN
    UPDATE ${entries} SET
      key_data = only_data, value = only_value, updated_at = t, claim = NULL, claimed_until = NULL,
      created_at = CASE WHEN value IS NULL THEN t ELSE created_at END,
      expires_at = CASE WHEN value IS NULL THEN born WHEN update_ttl = -2 THEN expires_at ELSE renewed END
    WHERE namespace = ns AND key = only_key AND claim = token
    RETURNING expires_at INTO expiry;
    skipped := CASE WHEN NOT FOUND THEN keys END;
  ELSIF cardinality(keys) = 1 THEN
    -- As below, but quicker to start; Citus sends it straight to one shard.
    INSERT INTO ${entries} AS e (namespace, key, key_data, value, created_at, updated_at, expires_at)
    VALUES (ns, only_key, only_data, only_value, t, t, born)
    ON CONFLICT ON CONSTRAINT ${entries_pkey} DO UPDATE SET
      key_data = excluded.key_data,
      value = excluded.value,
      updated_at = t,
      created_at = CASE WHEN e.expires_at <= t OR e.value IS NULL THEN t ELSE e.created_at END,
      expires_at = CASE WHEN e.expires_at <= t OR e.value IS NULL THEN born WHEN update_ttl = -2 THEN e.expires_at ELSE renewed END
    WHERE e.claim IS NULL
    RETURNING e.expires_at INTO expiry;
    skipped := CASE WHEN NOT FOUND THEN keys END;
  ELSE
    WITH stored AS (
      INSERT INTO ${entries} AS e (namespace, key, key_data, value, created_at, updated_at, expires_at)
      SELECT ns, k, nullif(d, ''), v, t, t, born FROM unnest(keys, key_datas, vals) AS given (k, d, v)
      ON CONFLICT ON CONSTRAINT ${entries_pkey} DO UPDATE SET
        key_data = excluded.key_data,
        value = excluded.value,
        updated_at = t,
        created_at = CASE WHEN e.expires_at <= t OR e.value IS NULL THEN t ELSE e.created_at END,
        expires_at = CASE WHEN e.expires_at <= t OR e.value IS NULL THEN born WHEN update_ttl = -2 THEN e.expires_at ELSE renewed END
      WHERE e.claim IS NULL
      RETURNING e.expires_at)
    SELECT count(*), min(expires_at) INTO written, expiry FROM stored;
    -- ON CONFLICT has locked the rows that it passed over, so they are still claimed.
    IF written < cardinality(keys) THEN
      SELECT array_agg(key) INTO skipped FROM ${entries} WHERE namespace = ns AND key = ANY (keys) AND claim IS NOT NULL;
    END IF;
  END IF;
  remaining := date_part('epoch', expiry - t) * 1e6;
  IF watched AND skipped IS DISTINCT FROM keys THEN
    ticket := ${announce}(ns, own, 'w', hashes, 'copies', false, 0, true);
  END IF;
END $$;
