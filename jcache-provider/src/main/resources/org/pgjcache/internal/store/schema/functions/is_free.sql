-- Returns whether nobody else has a key's advisory lock, or is looking at it just now. See enlist.sql.
CREATE OR REPLACE FUNCTION ${is_free}(ns text, entry text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
  id integer := hashtext(ns || entry);
BEGIN
  -- Nothing can interrupt one expression, and so leave the lock with the session.
  RETURN pg_try_advisory_lock(${key_lock}, id) AND pg_advisory_unlock(${key_lock}, id);
END $$;
