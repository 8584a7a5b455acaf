-- Empties distinct keys of a region whose rows in a followed table have changed, and moves their fences to the present.
-- Their locks stay, but will leave no value. See audience.sql for what all writes have in common.
CREATE OR REPLACE FUNCTION ${evict}(ns text, caller jsonb, keys text[], hashes bigint[]) RETURNS TABLE (${write_result})
LANGUAGE plpgsql
SET lock_timeout = '200ms' SET enable_seqscan = off SET jit = off AS $$
DECLARE
  a record := ${audience}(ns, caller, keys);
  t timestamptz := clock_timestamp();
  emptied text[];
BEGIN
  clock := date_part('epoch', t) * 1e6;
  WITH fenced AS (
    INSERT INTO ${entries} AS x (namespace, key, created_at, updated_at, expires_at, fence)
    SELECT ns, k, t, 'epoch', t + ${fence_retention} + interval '1 minute', clock FROM unnest(keys) AS k
    ON CONFLICT ON CONSTRAINT ${entries_pkey} DO UPDATE SET
      value = NULL, claim = NULL, fence = greatest(x.fence, excluded.fence),
      updated_at = CASE WHEN x.value IS NULL THEN x.updated_at ELSE t END,
      -- The expiry is indexed, and a busy row's updates are HOT only while it stays.
      expires_at = CASE WHEN x.value IS NULL AND x.expires_at > t + ${fence_retention} THEN x.expires_at
        WHEN x.holders IS NULL THEN excluded.expires_at ELSE greatest(x.expires_at, excluded.expires_at) END
    RETURNING x.key, x.updated_at)
  SELECT array_agg(key) FILTER (WHERE updated_at = t) INTO emptied FROM fenced;
  FOR i IN 1..cardinality(keys) LOOP
    existed := (keys[i] = ANY (emptied)) IS TRUE;
    outcome := CASE WHEN existed THEN 'removed' ELSE 'absent' END;
    RETURN NEXT;
  END LOOP;
  IF a.watched THEN
    ticket := ${invalidate}(ns, caller, 'r', hashes, 'copies', NULL, a.only_holders);
  END IF;
  outcome := NULL;
  RETURN NEXT;
END $$;
