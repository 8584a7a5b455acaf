-- Returns why a write may not change a row, or null if it may.
--
-- condition: any, absent, present, equal (the value is the same as one expected), or claimed (by the token).
-- A positive claim makes other writers wait. A negative one, a load's, is broken by them.
CREATE OR REPLACE FUNCTION ${obstacle}(
  condition text, token bigint, existed boolean, same boolean, claim bigint, claim_holds boolean
) RETURNS text LANGUAGE sql IMMUTABLE AS $$
  SELECT CASE
    WHEN condition = 'claimed' AND claim IS DISTINCT FROM token THEN 'lost'
    WHEN CASE condition WHEN 'absent' THEN existed WHEN 'present' THEN NOT existed WHEN 'equal' THEN NOT (existed AND same) END THEN 'unmet'
    WHEN claim_holds AND claim > 0 AND claim <> token THEN 'busy'
  END
$$;
