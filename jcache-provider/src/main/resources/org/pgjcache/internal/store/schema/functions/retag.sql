-- Gives a row that the caller has just written the caller's tags, if any, in place of those it had; see tagged.sql.
CREATE OR REPLACE FUNCTION ${retag}(ns text, caller jsonb, entry text, had bigint[], since bigint) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  has bigint[] := ${tagged}(caller, had, since);
BEGIN
  -- The sweep finds a row by its expiry.
  IF has[1] = -1 THEN
    UPDATE ${entries} SET expires_at = 'epoch' WHERE namespace = ns AND key = entry;
  END IF;
  UPDATE ${entries} SET holders = has WHERE namespace = ns AND key = entry;
END $$;
