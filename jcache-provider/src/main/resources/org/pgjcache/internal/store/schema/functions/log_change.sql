-- Appends to the change log, and returns false if it is full. It never waits: it fails if the log is locked.
--
-- With no source it appends nothing, and returns whether appending could fail only along with the caller's own writes.
CREATE OR REPLACE FUNCTION ${log_change}(writer xid8, followed bigint, names text[], old_values text[], new_values text[]) RETURNS boolean
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  most CONSTANT bigint := 200000;
  number bigint;
BEGIN
  LOCK TABLE ${changes} IN ROW EXCLUSIVE MODE NOWAIT;
  IF followed IS NULL THEN
    -- An insert lets go of its lock on the index, and planning does not.
    IF current_setting('pgjcache.log_held', true) IS DISTINCT FROM ${changes_literal} THEN
      EXECUTE 'SELECT FROM ' || set_config('pgjcache.log_held', ${changes_literal}, true) || ' LIMIT 0';
    END IF;
    RETURN (SELECT reltablespace = 0 FROM pg_class WHERE oid = ${changes_literal}::regclass);
  END IF;
  number := nextval(${backlog_id});
  IF number > most THEN
    RETURN false;
  END IF;
  INSERT INTO ${changes} (xid, source, place, columns, before, after) VALUES (writer, followed, number, names, old_values, new_values);
  RETURN true;
END $$;
