-- Records that a subscription is about to read these keys and keep copies, and returns the numbers of the holdings made.
-- It makes none for a key with nothing to copy, or one that is being written, and it never waits for a row.
--
-- A writer changes the row and then looks for holdings. This locks the row until its holding is committed. So either the
-- writer sees the holding, or it has committed by the time of the read that follows.
CREATE OR REPLACE FUNCTION ${hold}(ns text, own bigint, keys text[], hashes bigint[], numbers integer[]) RETURNS integer[]
LANGUAGE plpgsql
SET lock_timeout = '200ms' SET enable_seqscan = off SET jit = off AS $$
DECLARE
  t timestamptz := statement_timestamp();
  salt bigint := hashtextextended(ns, 0);
  present text[];
  held integer[];
  held_hashes bigint[];
BEGIN
  IF ${on_citus} THEN
    -- A worker may free a row before the holding commits, so advisory locks stand in for the rows'.
    SELECT array_agg(key) INTO present FROM ${entries}
    WHERE namespace = ns AND key = ANY (keys) AND (expires_at IS NULL OR expires_at > t AND value IS NOT NULL);
    SELECT array_agg(n), array_agg(h) INTO held, held_hashes FROM unnest(keys, hashes, numbers) AS given (k, h, n)
    WHERE CASE WHEN k = ANY (present) THEN pg_try_advisory_xact_lock(${barrier} + 1, hashtext(ns) # (h & 31)::integer) END;
  ELSE
    SELECT array_agg(n), array_agg(h) INTO held, held_hashes FROM unnest(keys, hashes, numbers) AS given (k, h, n)
    WHERE (
      SELECT true FROM ${entries} WHERE namespace = ns AND key = k AND (expires_at IS NULL OR expires_at > t AND value IS NOT NULL)
      FOR NO KEY UPDATE SKIP LOCKED);
  END IF;
  IF held IS NULL THEN
    RETURN '{}';
  END IF;
  -- A row lock in a logged table is written to the log, and is not worth a flush.
  PERFORM set_config('synchronous_commit', 'off', true);
  INSERT INTO ${holdings} (key_hash, incarnation, number) SELECT h # salt, own, n FROM unnest(held_hashes, held) AS given (h, n)
  ON CONFLICT DO NOTHING;
  RETURN held;
END $$;
