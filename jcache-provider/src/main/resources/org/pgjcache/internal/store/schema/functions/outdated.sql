-- Returns whether one of a row's tags has been invalidated since its value was worked out; see tagged.sql. The entry then
-- counts as expired. Each tag that was invalidated has a mark, in a namespace of their own.
CREATE OR REPLACE FUNCTION ${outdated}(holders bigint[]) RETURNS boolean LANGUAGE plpgsql STABLE
SET enable_seqscan = off SET jit = off AS $$
DECLARE
  as_of bigint := -holders[1];
  tag bigint;
BEGIN
  FOREACH tag IN ARRAY coalesce(holders[2:], '{}') LOOP
    EXIT WHEN tag > 0 OR as_of = 1;
    PERFORM FROM ${entries} WHERE namespace = ${tags} AND key = tag::text AND fence >= as_of;
    IF FOUND THEN
      RETURN true;
    END IF;
  END LOOP;
  RETURN as_of = 1;
END $$;
