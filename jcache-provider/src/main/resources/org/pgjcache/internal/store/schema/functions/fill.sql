-- Stores values that transactions loaded, each unless a fence or the floor has moved since its transaction began.
-- offer.sql says what the floor's two times mean.
CREATE OR REPLACE FUNCTION ${fill}(
  ns text, keys text[], vals bytea[], begins bigint[], ttl bigint, floor_key text, OUT stored integer, OUT clock bigint
) LANGUAGE plpgsql
SET lock_timeout = '200ms' SET enable_seqscan = off SET jit = off AS $$
DECLARE
  t timestamptz := clock_timestamp();
  expiry timestamptz := t + nullif(ttl, -1) * interval '1 microsecond';
  oldest bigint;
BEGIN
  clock := date_part('epoch', t) * 1e6;
  stored := 0;
  -- Whoever moves the floor waits for this lock, and then sees our rows.
  IF NOT pg_try_advisory_xact_lock_shared(${barrier}, hashtext(ns || ${floor})) THEN
    RETURN;
  END IF;
  SELECT greatest(fence, date_part('epoch', updated_at) * 1e6) INTO oldest FROM ${entries} WHERE namespace = ns AND key = floor_key;
  IF FOUND THEN
    -- Fences older than the retention may have been swept.
    oldest := greatest(oldest, (date_part('epoch', t - ${fence_retention}) * 1e6)::bigint);
    INSERT INTO ${entries} AS e (namespace, key, value, created_at, updated_at, expires_at, fence)
    SELECT ns, k, v, t, t, expiry, b FROM unnest(keys, vals, begins) AS given (k, v, b) WHERE b > oldest AND b <= clock
    -- Citus cannot pass variables into this clause.
    ON CONFLICT ON CONSTRAINT ${entries_pkey} DO UPDATE SET
      value = excluded.value, created_at = excluded.created_at, updated_at = excluded.updated_at,
      expires_at = excluded.expires_at, fence = excluded.fence, claim = NULL, holders = NULL
    WHERE e.fence < excluded.fence;
    GET DIAGNOSTICS stored = ROW_COUNT;
  ELSE
    -- A node that has a copy of the floor would not notice its loss, as on Citus.
    INSERT INTO ${entries} (namespace, key, created_at, updated_at, fence) VALUES (ns, floor_key, t, t, clock) ON CONFLICT DO NOTHING;
  END IF;
END $$;
