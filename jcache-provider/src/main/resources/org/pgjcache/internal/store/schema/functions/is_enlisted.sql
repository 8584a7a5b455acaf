-- Returns whether another transaction has enlisted a key, or the floor. See enlist.sql.
CREATE OR REPLACE FUNCTION ${is_enlisted}(ns text, entry text) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
  IF ${is_free}(ns, entry) THEN
    RETURN false;
  END IF;
  -- It may only be a load that is looking.
  RETURN EXISTS (
    SELECT FROM pg_catalog.pg_locks
    WHERE locktype = 'advisory' AND classid = ${key_lock} AND objid = hashtext(ns || entry)::oid AND objsubid = 2 AND mode = 'ShareLock'
      AND database = (SELECT oid FROM pg_catalog.pg_database WHERE datname = current_database()));
END $$;
