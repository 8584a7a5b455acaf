-- Notes in a cache's floor, if it has one, that writes up to this time can no longer be told from its rows.
CREATE OR REPLACE FUNCTION ${forget}(ns text, until bigint) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  t timestamptz := timestamptz 'epoch' + until * interval '1 microsecond';
BEGIN
  UPDATE ${entries} SET updated_at = t WHERE namespace = ns AND key = ${floor} AND updated_at < t;
END $$;
