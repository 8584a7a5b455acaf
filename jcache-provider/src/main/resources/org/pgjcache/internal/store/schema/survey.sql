-- What the catalog shows of the installation. "has" lists its parts, each as a short phrase.
WITH known (kind, name, arguments, since, privileges, columns) AS (VALUES
{{objects}}
), home AS (
  SELECT oid FROM pg_namespace WHERE nspname = {{schema}}
), tables AS (
  SELECT known.*, c.oid, c.relkind, c.relowner, c.relacl, c.relpersistence, c.relrowsecurity, c.relforcerowsecurity, c.relreplident, c.reltablespace,
    ARRAY(SELECT attname::text FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped) AS has_columns
  FROM known JOIN pg_class c ON kind = 'TABLE' AND c.relname = name::name AND c.relnamespace = (SELECT oid FROM home)
), functions AS (
  SELECT known.*, p.proowner, p.prosrc, p.proconfig, p.prosecdef, p.oid, coalesce(p.proacl, acldefault('f', p.proowner)) AS proacl
  FROM known JOIN pg_proc p ON kind = 'FUNCTION' AND p.proname = name::name AND p.pronamespace = (SELECT oid FROM home)
    AND '(' || replace(oidvectortypes(p.proargtypes), '"', '') || ')' = arguments
), ours AS (
  -- With no table left, it takes this function to tell ours from an application's of the same names.
  SELECT relowner AS owner, name FROM tables UNION ALL SELECT proowner, name FROM functions WHERE name = {{telltale}}
), owners AS (
  SELECT relowner AS owner FROM tables UNION SELECT proowner FROM functions
), noted AS (
  SELECT FROM functions WHERE name = {{telltale}} AND obj_description(oid, 'pg_proc') = {{note}}
), noted_tablespace AS (
  SELECT spcname FROM functions, pg_tablespace WHERE name = {{stamp}} AND obj_description(functions.oid, 'pg_proc') = {{tablespace_note}} || spcname
), stamp AS (
  SELECT coalesce(max(substring(prosrc FROM '([0-9]+) AS pgjcache_revision')::integer), 1) AS revision FROM functions WHERE name = {{stamp}} AND EXISTS (SELECT FROM ours)
)
SELECT
  ARRAY(
    SELECT 'revision ' || revision FROM stamp
    UNION ALL SELECT 'table ' || name FROM tables
    UNION ALL SELECT CASE relpersistence WHEN 'p' THEN 'logged table ' ELSE 'unlogged table ' END || name FROM tables
    UNION ALL SELECT 'column ' || unnest(has_columns) || ' of ' || name FROM tables
    UNION ALL SELECT 'row-level security on ' || name FROM tables WHERE relrowsecurity
    UNION ALL SELECT 'policy ' || polname || ' on ' || name FROM tables JOIN pg_policy ON polrelid = tables.oid
    UNION ALL SELECT 'unaltered policy ' || polname || ' on ' || name FROM tables JOIN pg_policy ON polrelid = tables.oid
      -- An administrator may narrow it further.
      WHERE polroles = '{0}' AND polcmd = '*' AND NOT EXISTS (
        SELECT FROM unnest(ARRAY[pg_get_expr(polqual, polrelid), pg_get_expr(coalesce(polwithcheck, polqual), polrelid)]) AS rule
        WHERE (replace(rule, '"', '') ~ '^[(](owner = CURRENT_USER[)]$|[(]owner = CURRENT_USER[)] AND )') IS NOT TRUE)
    UNION ALL SELECT 'note of isolation' FROM noted
    UNION ALL SELECT 'note of tablespace ' || spcname FROM noted_tablespace
    UNION ALL SELECT relname || ' in tablespace ' || spcname FROM pg_class c JOIN pg_tablespace s
        ON s.oid = coalesce(nullif(c.reltablespace, 0), (SELECT dattablespace FROM pg_database WHERE datname = current_database()))
      WHERE c.oid = ANY (ARRAY(SELECT oid FROM tables UNION ALL SELECT indexrelid FROM tables JOIN pg_index ON indrelid = tables.oid))
    UNION ALL SELECT 'replica identity of ' || name FROM tables WHERE relreplident = 'f' OR EXISTS (
      SELECT FROM pg_index WHERE indrelid = tables.oid AND (indisreplident OR indisprimary AND relreplident = 'd'))
    UNION ALL SELECT 'index ' || relname FROM tables JOIN pg_index ON indrelid = tables.oid JOIN pg_class c ON c.oid = indexrelid
    UNION ALL SELECT 'primary key (' || (
        SELECT string_agg(attname, ', ' ORDER BY array_position(conkey, attnum)) FROM pg_attribute WHERE attrelid = conrelid AND attnum = ANY (conkey)
      ) || ') of ' || name
      FROM tables JOIN pg_constraint c ON conrelid = tables.oid WHERE contype = 'p' AND conname = name || '_pkey'
    UNION ALL SELECT state || 'trigger ' || tgname || ' on ' || name
      FROM tables JOIN pg_trigger ON tgrelid = tables.oid, unnest(ARRAY['', 'enabled ']) AS state WHERE state = '' OR tgenabled IN ('O', 'A')
    UNION ALL SELECT 'function ' || name FROM functions
    UNION ALL SELECT 'rights of the owner in ' || name FROM functions WHERE prosecdef
    -- Migration tools and editors may change comments and line ends.
    UNION ALL SELECT 'body ' || left(encode(sha256(convert_to(regexp_replace(prosrc, '(?n)-{2}.*|[[:space:]]', '', 'g'), 'UTF8')), 'hex'), 16)
      || ' of ' || name FROM functions
    UNION ALL SELECT CASE WHEN 'plan_cache_mode=force_generic_plan' = ANY (proconfig) THEN 'generic' ELSE 'custom' END
      || ' planning in ' || name FROM functions
  ) AS has,
  EXISTS (SELECT FROM home) AS has_schema,
  EXISTS (SELECT FROM ours) AS installed,
  (SELECT revision FROM stamp),
  EXISTS (SELECT FROM tables JOIN pg_attribute ON attrelid = tables.oid WHERE attname = 'owner' AND atttypid = 'name'::regtype)
    OR EXISTS (SELECT FROM noted) AND NOT EXISTS (SELECT FROM tables WHERE privileges LIKE '%INSERT%') AS isolated,
  -- That of the entry table, whose name is the shortest, or else of what is left.
  CASE WHEN EXISTS (SELECT FROM tables)
    THEN (SELECT spcname FROM tables LEFT JOIN pg_tablespace s ON s.oid = reltablespace ORDER BY length(name), name LIMIT 1)
    ELSE (SELECT spcname FROM noted_tablespace) END::text AS tablespace,
  ARRAY(SELECT name FROM tables WHERE relforcerowsecurity) AS forced,
  EXISTS (SELECT FROM functions, aclexplode(proacl) WHERE grantee = 0 AND NOT prosecdef AND name <> {{stamp}}) AS public_calls,
  (SELECT min(name) FROM (
    SELECT name FROM tables WHERE relkind <> 'r' OR NOT has_columns @> columns
    UNION ALL SELECT name FROM functions WHERE CASE name WHEN {{stamp}} THEN prosrc NOT LIKE '%pgjcache_revision%' ELSE NOT EXISTS (SELECT FROM ours) END
  ) strangers) AS stranger,
  (SELECT pg_get_userbyid(owner)::text FROM ours ORDER BY length(name), name LIMIT 1) AS owner,
  -- Some functions write, as their owner, to the tables that applications only read.
  (SELECT pg_get_userbyid(relowner)::text FROM tables WHERE privileges = 'SELECT' ORDER BY name LIMIT 1) AS function_owner,
  ARRAY(SELECT pg_get_userbyid(owner)::text FROM owners) AS owners,
  (SELECT bool_and(pg_has_role(owner, 'USAGE')) IS NOT FALSE FROM owners) AS may_change,
  -- The applications' roles are those that may read and change every table that applications write, and call every function.
  ARRAY(
    SELECT CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END
    FROM tables, aclexplode(relacl)
    WHERE privileges LIKE '%INSERT%' AND privilege_type IN ('SELECT', 'INSERT', 'UPDATE', 'DELETE') AND grantee <> relowner
      AND NOT EXISTS (SELECT FROM functions WHERE prosecdef AND functions.privileges <> '' AND NOT has_function_privilege(grantee, functions.oid, 'EXECUTE'))
    GROUP BY grantee HAVING count(DISTINCT (name, privilege_type)) = 4 * (SELECT count(*) FROM tables WHERE privileges LIKE '%INSERT%')
  ) AS roles,
  (SELECT jsonb_agg(known) FROM known WHERE name NOT IN (SELECT name FROM tables UNION ALL SELECT name FROM functions)) AS missing
