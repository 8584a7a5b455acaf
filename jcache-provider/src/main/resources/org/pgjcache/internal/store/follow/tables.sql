-- What the catalog shows of followed tables. It locks none of them, and if asked it passes over the counters that are locked.
-- A shape changes with whatever may alter rows unlogged: a rewrite, a partition, a column, a label, or a trigger that was off a while.
SELECT schema_name, table_name, ('x' || suffix)::bit(64)::bigint,
  CASE
    WHEN root.id IS NULL THEN 'it does not exist'
    WHEN root.kind IN ('v', 'm') THEN 'it is a view; follow the tables that it reads, which in Hibernate takes @Subselect and @Synchronize'
    WHEN NOT tree.is_ordinary THEN 'it is not an ordinary table, or has a partition that is not'
    WHEN tree.is_on_citus THEN 'Citus manages it, and allows no trigger there'
    WHEN losses.is_locked THEN 'a transaction that is still open is changing its trigger'
  END,
  tree.has_triggers AND routine.oid IS NOT NULL AND losses.oid IS NOT NULL,
  attributes.names,
  attributes.logged,
  hashtextextended(concat_ws(' ', tree.shape, attributes.shape, routine.xmin, counter.id, losses.xmin), 0),
  counter.id::bigint, coalesce(pg_sequence_last_value(counter.id), 0),
  tree.ids, tree.rewrites_rows OR attributes.has_generated,
  pg_has_role(root.owner, 'USAGE') AND has_schema_privilege(root.home, 'CREATE') AND (routine.oid IS NULL OR pg_has_role(routine.proowner, 'USAGE')),
  attributes.note IS DISTINCT FROM obj_description(routine.oid, 'pg_proc') OR NOT tree.sees_truncation, attributes.lenient
FROM unnest(?::text[], ?::text[]) WITH ORDINALITY AS given (path, name, place)
LEFT JOIN LATERAL (
  SELECT *, ${follow_suffix} AS suffix FROM (
    SELECT c.oid AS id, c.relkind AS kind, c.relowner AS owner, n.oid AS home, n.nspname::text AS schema_name, c.relname::text AS table_name
    FROM unnest(coalesce(string_to_array(nullif(given.path, ''), chr(1)), current_schemas(false)::text[])) WITH ORDINALITY AS step (name, place),
      LATERAL (SELECT oid, nspname FROM pg_namespace WHERE nspname = step.name::name OFFSET 0) n,
      LATERAL (SELECT oid, relkind, relowner, relname FROM pg_class WHERE relnamespace = n.oid AND relname = given.name::name OFFSET 0) c
    ORDER BY step.place LIMIT 1) found) root ON true
LEFT JOIN LATERAL (
  SELECT oid, xmin, proowner FROM pg_proc WHERE proname = ('pgjcache_follow_' || suffix)::name AND pronamespace = root.home LIMIT 1) routine ON true
LEFT JOIN LATERAL (
  SELECT oid, xmin, ? AND oid IN (SELECT relation FROM pg_locks WHERE mode IN ('ShareRowExclusiveLock', 'AccessExclusiveLock')) AS is_locked
  FROM pg_class WHERE relname = ('pgjcache_losses_' || suffix)::name AND relnamespace = root.home
    AND CASE WHEN relkind = 'S' THEN has_sequence_privilege(oid, 'SELECT') AND has_sequence_privilege(routine.proowner, oid, 'USAGE') END
  LIMIT 1) losses ON true,
LATERAL (SELECT CASE WHEN NOT losses.is_locked THEN losses.oid END AS id) counter,
LATERAL (
  WITH RECURSIVE members (id) AS (
    SELECT root.id UNION SELECT unnest(ARRAY(SELECT inhrelid FROM pg_inherits WHERE inhparent = id)) FROM members)
  SELECT array_agg(id::bigint) AS ids, bool_and(c.relkind IN ('r', 'p')) AS is_ordinary, bool_and(t.has_ours IS TRUE) AS has_triggers,
    bool_and(t.sees_truncation IS TRUE) AS sees_truncation,
    bool_or(t.has_citus) AS is_on_citus, bool_or(t.rewrites) AS rewrites_rows, string_agg(concat_ws(' ', id, c.relfilenode, t.version,
      (SELECT bool_or(inhdetachpending) FROM pg_inherits WHERE inhrelid = id)), ' ' ORDER BY id) AS shape
  FROM members, LATERAL (SELECT relkind, relfilenode FROM pg_class WHERE oid = id OFFSET 0) c, LATERAL (
    SELECT bool_or(tgname = 'pgjcache_follow_' || suffix AND tgenabled = 'A' AND tgfoid = routine.oid) AS has_ours,
      bool_or(tgname = 'pgjcache_truncate_' || suffix AND tgenabled = 'A' AND tgfoid = routine.oid) AS sees_truncation,
      max(xmin::text) FILTER (WHERE tgname = 'pgjcache_follow_' || suffix) AS version,
      bool_or(tgfoid = to_regproc('pg_catalog.citus_truncate_trigger')) AS has_citus,
      bool_or(tgtype & 3 = 3 AND tgenabled <> 'D') AS rewrites
    FROM pg_trigger WHERE tgrelid = id) t) tree,
LATERAL (
  SELECT array_agg(attname::text) AS names, string_agg(concat_ws(' ', attnum, attname, atttypid, CASE WHEN atttypid >= 16384 THEN (
    WITH RECURSIVE parts (part) AS (
      SELECT atttypid UNION SELECT unnest(ARRAY[typelem, typbasetype] || ARRAY(SELECT field.atttypid FROM pg_attribute field WHERE field.attrelid = typrelid))
      FROM parts, LATERAL (SELECT typelem, typbasetype, typrelid FROM pg_type WHERE oid = part OFFSET 0) t)
    SELECT string_agg(enumlabel, ' ' ORDER BY e.oid) FROM parts, LATERAL (SELECT oid, enumlabel FROM pg_enum WHERE enumtypid = part OFFSET 0) e) END), ' ' ORDER BY attnum) AS shape,
    bool_or(attgenerated <> '') AS has_generated
  FROM pg_attribute WHERE attrelid = root.id AND attnum > 0 AND NOT attisdropped) every,
LATERAL (
  SELECT every.names, every.shape, every.has_generated, array_agg(attname::text) AS logged, ${follow_note} AS note,
    array_agg(attname::text) FILTER (WHERE typcategory = 'S' AND (typoutput::oid >= 16384
      OR (SELECT NOT collisdeterministic FROM pg_collation WHERE oid = attcollation))) AS lenient
  FROM pg_attribute, LATERAL (SELECT typname, typcategory, typoutput FROM pg_type WHERE oid = atttypid OFFSET 0) t
  WHERE attrelid = root.id AND attnum > 0 AND NOT attisdropped
    AND strpos((SELECT obj_description(routine.oid, 'pg_proc')), ' ' || to_json(attname)::text || ':') > 0) attributes
ORDER BY given.place
