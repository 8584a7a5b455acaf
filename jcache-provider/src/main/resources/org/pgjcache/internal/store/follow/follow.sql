-- Has pgjcache follow a table. This is one statement, which may run again. Writers of the table wait until it commits.
DO $pgjcache$
DECLARE
  table_name CONSTANT text := {{table}}::name;
  wanted text[] := {{columns}};
  -- The trigger's function. Whatever is the matter with the cache, it neither fails nor waits: it counts a loss instead,
  -- and nodes then take the whole table to have changed.
  body CONSTANT text := $body$
DECLARE
  -- How many of the transaction's rows are logged, or 'closed' once the whole table counts as changed.
  state text := current_setting('pgjcache.log_%1$s', true);
  is_safe boolean;
  done text;
  is_logged boolean;
  names text[];
  before text[];
  after text[];
BEGIN
  IF state = 'closed' THEN
    RETURN NULL;
  END IF;
  BEGIN
    -- The trigger's own count is lost if the statement resets its settings.
    IF TG_LEVEL = 'ROW' AND current_setting('pgjcache.rows_%1$s', true) <> '1001' AND state IS DISTINCT FROM '1000' THEN
      names := %2$L;
      IF TG_OP <> 'INSERT' THEN
        before := ARRAY[%3$s]::text[];
      END IF;
      IF TG_OP <> 'DELETE' THEN
        after := ARRAY[%4$s]::text[];
      END IF;
    END IF;
    IF names IS NULL OR pg_column_size(before || after) > 1500 THEN
      names := NULL;
      before := NULL;
      after := NULL;
    END IF;
    -- Each write inside this block takes a transaction id. After the first, which locks the log, they need no protection.
    IF state <> '' THEN
      is_safe := ${log_change}(NULL, NULL, NULL, NULL, NULL);
    END IF;
    IF is_safe IS NOT TRUE THEN
      is_logged := ${log_change}(pg_current_xact_id(), %5$L, names, before, after);
    END IF;
  EXCEPTION WHEN OTHERS THEN
    is_logged := false;
  END;
  IF is_safe THEN
    -- All that is left to wait for is another writer's turn to extend the log, and that must not fail this one.
    done := set_config('lock_timeout', '0', true);
    is_logged := ${log_change}(pg_current_xact_id(), %5$L, names, before, after);
  END IF;
  IF NOT is_logged THEN
    BEGIN
      -- By its name, the counter could be reached only with a right on its schema. A restore changes its number,
      -- which serves only a writer whose snapshot is too old to show it.
      PERFORM nextval(coalesce(max(c.oid), %7$L))
      FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = %6$L AND relname = 'pgjcache_losses_%1$s';
    EXCEPTION WHEN OTHERS THEN
      -- Nodes serve nothing of a table that has no such counter.
      NULL;
    END;
  END IF;
  done := set_config('pgjcache.log_%1$s', CASE WHEN NOT is_logged OR names IS NULL THEN 'closed' WHEN state <> '' THEN (state::integer + 1)::text ELSE '1' END, true);
  RETURN NULL;
END $body$;
  -- Every name is quoted, since PL/pgSQL reserves more words than SQL does.
  as_text CONSTANT text := 'CASE WHEN %1$s."%2$s" IS DISTINCT FROM NULL THEN concat(%1$s."%2$s") END';
  schema_name text;
  followed regclass;
  suffix text;
  routine text;
  losses text;
  note text;
  logged text[];
  relation record;
BEGIN
  SELECT n.nspname, c.oid INTO schema_name, followed
  FROM unnest({{schemas}}) WITH ORDINALITY AS path (name, place)
    JOIN pg_catalog.pg_namespace n ON n.nspname = path.name::name JOIN pg_catalog.pg_class c ON c.relnamespace = n.oid AND c.relname = table_name::name
  ORDER BY place LIMIT 1;
  IF followed IS NULL THEN
    RAISE 'There is no table % to follow', quote_ident(table_name);
  END IF;
  suffix := ${follow_suffix};
  routine := format('%I.%I()', schema_name, 'pgjcache_follow_' || suffix);
  losses := format('%I.%I', schema_name, 'pgjcache_losses_' || suffix);
  PERFORM pg_advisory_xact_lock(${barrier} + 5, ${lease_lock});

  -- Unless told, it logs the columns of keys. Those that it has logged so far, it goes on logging.
  wanted := coalesce(wanted, ARRAY(
    SELECT attname::text FROM pg_catalog.pg_attribute WHERE attrelid = followed AND attnum IN (
      SELECT unnest(conkey) FROM pg_catalog.pg_constraint WHERE conrelid = followed AND contype IN ('p', 'u', 'f'))));
  note := obj_description(to_regprocedure(routine), 'pg_proc');
  SELECT array_agg(attname::text ORDER BY attname), ${follow_note} INTO logged, note
  FROM pg_catalog.pg_attribute JOIN pg_catalog.pg_type t ON t.oid = atttypid
  WHERE attrelid = followed AND attnum > 0 AND NOT attisdropped AND (attname = ANY (wanted) OR strpos(note, ' ' || to_json(attname)::text || ':') > 0);
  IF NOT coalesce(logged, '{}') @> wanted THEN
    RAISE 'Table % has no column %', followed, (SELECT quote_ident(min(name)) FROM unnest(wanted) AS name WHERE name <> ALL (coalesce(logged, '{}')));
  END IF;

  IF to_regclass(losses) IS NULL THEN
    EXECUTE 'CREATE SEQUENCE ' || losses;
  END IF;
  -- Its settings keep a writer's own from choosing what it calls, and how it spells a key. The time-out is for locks
  -- on indexes and sequences, which cannot be taken with NOWAIT.
  EXECUTE format(
    'CREATE OR REPLACE FUNCTION %s RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET lock_timeout = 100 %s AS %L',
    routine,
    (SELECT 'SET TimeZone = UTC SET DateStyle = ISO SET IntervalStyle = postgres SET extra_float_digits = 3 SET bytea_output = hex'
     FROM pg_catalog.pg_attribute WHERE attrelid = followed AND attname = ANY (logged)
       AND atttypid <> ALL ('{int2, int4, int8, uuid, text, varchar}'::regtype[]) LIMIT 1),
    format(body, suffix, logged,
      (SELECT string_agg(format(as_text, 'OLD', replace(name, '"', '""')), ', ') FROM unnest(logged) AS name),
      (SELECT string_agg(format(as_text, 'NEW', replace(name, '"', '""')), ', ') FROM unnest(logged) AS name),
      ('x' || suffix)::bit(64)::bigint, schema_name, losses::regclass::oid));
  EXECUTE format('COMMENT ON FUNCTION %s IS %L', routine, note);
  -- Otherwise the owner of the cache's tables could have its own code run as a superuser.
  IF current_setting('is_superuser')::boolean THEN
    EXECUTE (SELECT format('ALTER FUNCTION %s OWNER TO %s; ALTER SEQUENCE %s OWNER TO %2$s', routine, relowner::regrole, losses)
      FROM pg_catalog.pg_class WHERE oid = ${changes_literal}::regclass);
  ELSIF NOT has_function_privilege(${log_change_literal} || '(xid8, bigint, text[], text[], text[])', 'EXECUTE') THEN
    RAISE insufficient_privilege USING MESSAGE = format('role %s may not write to the change log of pgjcache', quote_ident(current_user));
  END IF;
  -- The table's owner needs the function for each new partition.
  EXECUTE (SELECT format('GRANT SELECT ON SEQUENCE %1$s TO PUBLIC; GRANT USAGE ON SEQUENCE %1$s TO %2$s; GRANT EXECUTE ON FUNCTION %3$s TO %4$s',
      losses, proowner::regrole, routine, relowner::regrole)
    FROM pg_catalog.pg_proc p, pg_catalog.pg_class c WHERE p.oid = to_regprocedure(routine) AND c.oid = followed);

  FOR relation IN
    WITH RECURSIVE tree (id, depth) AS (
      SELECT followed::oid, 0 UNION SELECT inhrelid, depth + 1 FROM tree JOIN pg_catalog.pg_inherits ON inhparent = id)
    SELECT id::regclass, relkind, depth > 0 AND relispartition AS has_clone FROM tree JOIN pg_catalog.pg_class c ON c.oid = id ORDER BY depth
  LOOP
    IF relation.relkind NOT IN ('r', 'p') THEN
      RAISE 'pgjcache cannot follow %, which is not an ordinary table', relation.id;
    END IF;
    -- The condition counts a transaction's rows. From the 1,001st the whole table counts as changed, and no more are queued.
    -- Each statement parses it anew, so it is short. It has no function of ours, as the writer would need a right on that.
    IF NOT relation.has_clone THEN
      EXECUTE format(
        'CREATE OR REPLACE TRIGGER %I AFTER INSERT OR UPDATE OR DELETE ON %s FOR EACH ROW
         WHEN (pg_catalog.current_setting(%3$L, true) IS DISTINCT FROM ''1001'' AND pg_catalog.set_config(%3$L,
           pg_catalog.int4inc(pg_catalog.concat(''0'', pg_catalog.current_setting(%3$L, true))::integer)::text, true) IS NOT NULL)
         EXECUTE FUNCTION %4$s', 'pgjcache_follow_' || suffix, relation.id, 'pgjcache.rows_' || suffix, routine);
    END IF;
    EXECUTE format('CREATE OR REPLACE TRIGGER %I AFTER TRUNCATE ON %s EXECUTE FUNCTION %s', 'pgjcache_truncate_' || suffix, relation.id, routine);
    -- Logical replication and some loaders write as replicas.
    EXECUTE format('ALTER TABLE ONLY %s ENABLE ALWAYS TRIGGER %I, ENABLE ALWAYS TRIGGER %I',
      relation.id, 'pgjcache_follow_' || suffix, 'pgjcache_truncate_' || suffix);
  END LOOP;
END $pgjcache$;
