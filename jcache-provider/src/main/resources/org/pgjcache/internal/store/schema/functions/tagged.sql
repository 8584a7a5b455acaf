-- Returns a row's holders with the caller's tags in place of any earlier ones.
--
-- A tagged row's holders begin with negative numbers: the time in microseconds from which its value dates, and then one
-- for each tag. A column of their own would have the upgrade lock the table, and upset a logical replica.
-- A value that is older than the marks' retention cannot be checked against them, and is outdated from the start.
CREATE OR REPLACE FUNCTION ${tagged}(caller jsonb, holders bigint[], since bigint) RETURNS bigint[] LANGUAGE plpgsql AS $$
DECLARE
  locks bigint[] := ARRAY(SELECT holder FROM unnest(holders) AS holder WHERE holder > 0);
  as_of bigint := coalesce((caller -> 'as_of')::bigint, since, date_part('epoch', clock_timestamp()) * 1e6);
BEGIN
  IF NOT caller ? 'tags' THEN
    RETURN nullif(locks, '{}');
  END IF;
  RETURN CASE WHEN as_of > date_part('epoch', clock_timestamp() - ${fence_retention}) * 1e6 THEN -as_of ELSE -1 END
    || ARRAY(SELECT jsonb_array_elements(caller -> 'tags')::bigint) || locks;
END $$;
