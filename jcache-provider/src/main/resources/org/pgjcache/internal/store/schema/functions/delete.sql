-- Deletes rows in one statement. Skips the keys that need the change function: claimed or fenced ones, or all if anyone
-- must hear or a tombstone must stay.
CREATE OR REPLACE FUNCTION ${delete}(
  ns text, own bigint, keys text[], hashes text, only_expired boolean, silent boolean,
  OUT skipped text[], OUT live text[], OUT expired text[], OUT ticket bigint[]
) LANGUAGE plpgsql
SET lock_timeout = '200ms' SET enable_seqscan = off SET jit = off AS $$
DECLARE
  t timestamptz := clock_timestamp();
  barred text := pg_advisory_xact_lock_shared(${barrier}, hashtext(ns));
  -- Citus must see the keys as a list. Elsewhere a plan made for a small table would match a list against the whole namespace.
  by_list boolean := to_regclass('pg_catalog.pg_dist_partition') IS NOT NULL;
  heard boolean;
  watched boolean;
  has_floor boolean := false;
  written timestamptz;
BEGIN
  SELECT bool_or(listens), bool_or(incarnation <> own) IS TRUE OR NOT EXISTS (SELECT FROM ${epoch} WHERE quiet_until < t)
  INTO heard, watched FROM ${subscriptions} WHERE namespace = ns;
  IF NOT silent AND NOT only_expired THEN
    PERFORM FROM ${entries} WHERE namespace = ns AND key = ${floor};
    has_floor := FOUND;
  END IF;
  IF heard AND NOT silent OR has_floor AND cardinality(keys) = 1 THEN
    skipped := keys;
    RETURN;
  END IF;
  -- In place of a tombstone for each key, this turns away all the cache's offers whose loads have begun.
  IF has_floor THEN
    PERFORM pg_advisory_xact_lock(${barrier}, hashtext(ns || ${floor}));
  END IF;

  PERFORM set_config('pgjcache.deleting', 'on', true);
  IF by_list THEN
    WITH gone AS (
      DELETE FROM ${entries}
      WHERE namespace = ns AND key = ANY (keys) AND claim IS NULL AND fence IS NULL
        AND (NOT only_expired OR expires_at <= t)
      RETURNING key, expires_at <= t AS lapsed, nullif(updated_at, claimed_until) AS written_at)
    SELECT array_agg(key) FILTER (WHERE lapsed IS NOT TRUE), array_agg(key) FILTER (WHERE lapsed), max(written_at)
    INTO live, expired, written FROM gone;
  ELSE
    -- A row that changes meanwhile has moved, and is skipped below.
    WITH gone AS (
      DELETE FROM ${entries}
      WHERE ctid = ANY (ARRAY(SELECT (SELECT ctid FROM ${entries} WHERE namespace = ns AND key = k) FROM unnest(keys) AS k))
        AND claim IS NULL AND fence IS NULL AND (NOT only_expired OR coalesce(expires_at <= t, false))
      RETURNING key, expires_at <= t AS lapsed, nullif(updated_at, claimed_until) AS written_at)
    SELECT array_agg(key) FILTER (WHERE lapsed IS NOT TRUE), array_agg(key) FILTER (WHERE lapsed), max(written_at)
    INTO live, expired, written FROM gone;
  END IF;
  IF has_floor OR written IS NOT NULL AND (silent OR only_expired) THEN
    PERFORM ${forget}(ns, (date_part('epoch', CASE WHEN has_floor THEN clock_timestamp() ELSE written END) * 1e6)::bigint);
  END IF;
  IF coalesce(cardinality(live), 0) + coalesce(cardinality(expired), 0) < cardinality(keys) THEN
    -- The DELETE passed over claimed rows without locking them, so their claims may be gone by now.
    IF by_list THEN
      SELECT array_agg(key) INTO skipped FROM ${entries}
      WHERE namespace = ns AND key = ANY (keys) AND (NOT only_expired OR claim IS NOT NULL OR fence IS NOT NULL);
    ELSE
      SELECT array_agg(k) INTO skipped FROM unnest(keys) AS k
      WHERE (SELECT NOT only_expired OR claim IS NOT NULL OR fence IS NOT NULL FROM ${entries} WHERE namespace = ns AND key = k);
    END IF;
  END IF;
  -- Even if no row was there: the write that removed it may not have been acknowledged yet.
  IF watched AND NOT only_expired THEN
    ticket := ${announce}(ns, own, 'r', hashes, 'copies', false, 0, true);
  END IF;
END $$;
