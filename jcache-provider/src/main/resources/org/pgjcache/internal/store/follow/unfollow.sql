-- Removes what pgjcache has added to follow a table, which may be gone. This is one statement, which may run again.
DO $pgjcache$
DECLARE
  table_name CONSTANT text := {{table}}::name;
  schema_name text;
  suffix text;
  leftover record;
BEGIN
  FOREACH schema_name IN ARRAY {{schemas}} LOOP
    suffix := ${follow_suffix};
    EXECUTE format('DROP FUNCTION IF EXISTS %1$I.%2$I() CASCADE; DROP SEQUENCE IF EXISTS %1$I.%3$I',
      schema_name, 'pgjcache_follow_' || suffix, 'pgjcache_losses_' || suffix);
    -- A table that was renamed still has the triggers of its old name.
    FOR leftover IN
      SELECT tgname, tgrelid::regclass FROM pg_catalog.pg_trigger JOIN pg_catalog.pg_proc p ON p.oid = tgfoid
      WHERE tgrelid = to_regclass(format('%I.%I', schema_name, table_name)) AND NOT EXISTS (SELECT FROM pg_catalog.pg_inherits WHERE inhrelid = tgrelid)
        AND starts_with(proname, 'pgjcache_follow_') AND strpos(prosrc, $name$${log_change}($name$) > 0
    LOOP
      EXECUTE format('DROP TRIGGER %I ON %s', leftover.tgname, leftover.tgrelid);
    END LOOP;
    BEGIN
      DELETE FROM ${cursors} WHERE ('x' || suffix)::bit(64)::bigint = ANY (sources);
    EXCEPTION WHEN undefined_table OR invalid_schema_name OR insufficient_privilege THEN
      NULL;
    END;
    EXIT WHEN to_regclass(format('%I.%I', schema_name, table_name)) IS NOT NULL;
  END LOOP;
END $pgjcache$;
