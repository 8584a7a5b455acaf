-- Evicts those of many keys that hold nothing, and returns the places of the others, from 0, for the caller to evict.
--
-- In place of a tombstone for each, it turns away all the namespace's loads that have begun and have no row; see offer.sql
-- and fill.sql.
CREATE OR REPLACE FUNCTION ${sift}(ns text, keys text[]) RETURNS integer[]
LANGUAGE plpgsql
SET lock_timeout = '200ms' SET enable_seqscan = off SET jit = off AS $$
BEGIN
  PERFORM pg_advisory_xact_lock(${barrier}, hashtext(ns || ${floor}));
  PERFORM ${forget}(ns, (date_part('epoch', clock_timestamp()) * 1e6)::bigint);
  RETURN ARRAY(
    SELECT place - 1 FROM unnest(keys) WITH ORDINALITY AS given (k, place)
    WHERE (SELECT num_nonnulls(value, claim, holders) > 0 FROM ${entries} WHERE namespace = ns AND key = k));
END $$;
