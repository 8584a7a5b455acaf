-- Brings pgjcache's tables and functions to revision {{revision}}. This is one statement: it happens whole or not at all,
-- does only what is necessary, and may run again, or from several places at once.
DO $pgjcache$
DECLARE
  keeps CONSTANT boolean := {{keeps}};
  may_create CONSTANT boolean := {{may_create}};
  patience CONSTANT interval := {{patience}} * interval '1 ms';
  callers_timeout CONSTANT text := current_setting('lock_timeout');
  callers_tablespace CONSTANT text := current_setting('default_tablespace');
  site record;
  has text[];
  isolated boolean;
  distributed boolean;
  stored_format integer;
  longest interval;
  contested regclass[];
  closed_to_writers regclass[];
  lifted regclass[] := '{}';
  flushes boolean;
  holders text[];
  give_up_at timestamptz;
  pause double precision := 0.05;
  absent record;
  object text;
  stray text;
  forgets boolean;
BEGIN
  -- One installer at a time in a schema.
  PERFORM set_config('lock_timeout', '{{patience}}', true);
  PERFORM pg_advisory_xact_lock({{installer_lock}});

  SELECT * INTO site FROM (
{{survey}}
  ) survey;
  has := site.has;
  IF site.stranger IS NOT NULL AND (keeps OR NOT has @> ARRAY[{{telltale}}, 'table ' || site.stranger]) THEN
    RAISE '% exists in schema % but is not pgjcache''s', site.stranger, {{schema}};
  ELSIF NOT site.installed AND NOT may_create THEN
    RAISE 'There is no pgjcache table % in schema % to upgrade', {{table}}, {{schema}};
  END IF;
  IF has @> ARRAY[{{meta_columns}}] THEN
    SELECT max(format), max(longest_lease) INTO stored_format, longest FROM ${meta};
  END IF;
  IF keeps AND (site.revision > {{revision}} OR stored_format <> ${format}) THEN
    RAISE NOTICE 'A later release of pgjcache has upgraded these tables already';
    PERFORM set_config('lock_timeout', callers_timeout, true);
    RETURN;
  END IF;
  IF to_regclass('pg_catalog.pg_dist_partition') IS NOT NULL THEN
    has := has || ARRAY(
      SELECT {{distribution}}::text FROM pg_catalog.pg_dist_partition
      WHERE logicalrelid = to_regclass(${entries_literal}) AND partmethod = 'h');
    -- Citus cannot change functions and shards in one transaction otherwise.
    PERFORM set_config('citus.multi_shard_modify_mode', 'sequential', true);
  END IF;
  IF NOT keeps THEN
    has := '{}';
  END IF;
  isolated := {{isolated}} OR keeps AND site.isolated;
  distributed := {{distributed}} OR {{distribution}} = ANY (has);

  -- New tables and indexes go where the rest is.
  PERFORM set_config('default_tablespace', coalesce({{tablespace}}, CASE WHEN keeps THEN site.tablespace END, callers_tablespace), true);

  -- The existing tables that the steps below must lock: against everyone, or only against writers.
  SELECT coalesce(array_agg(relation ORDER BY name) FILTER (WHERE whole), '{}'), coalesce(array_agg(relation ORDER BY name) FILTER (WHERE NOT whole), '{}')
  INTO contested, closed_to_writers FROM (
    SELECT name, format('%I.%I', {{schema}}, name)::regclass, bool_or(whole) FROM (VALUES
{{locks}}
    ) step (name, whole, due) WHERE due AND 'table ' || name = ANY (site.has) GROUP BY name) locked (name, relation, whole);
  flushes := contested || closed_to_writers <> '{}';

  -- Rows are also as good as lost to their nodes when they get an owner.
  forgets := site.installed AND (NOT keeps OR stored_format IS NULL OR isolated AND NOT has @> ARRAY[{{owner_columns}}] OR EXISTS (
    SELECT FROM jsonb_to_recordset(site.missing) AS (kind text, since integer) WHERE kind = 'TABLE' AND since <= site.revision));
  -- Forced row-level security would hide the other roles' nodes, and is lifted while they are dealt with.
  IF keeps AND (forgets OR flushes) THEN
    lifted := ARRAY(SELECT format('%I.%I', {{schema}}, name)::regclass FROM unnest(site.forced) name WHERE name <> {{table}});
  END IF;
  contested := contested || lifted;

  give_up_at := clock_timestamp() + patience;
  LOOP
    -- Whoever asks for a lock makes all later callers queue. So first let those finish who use the tables now.
    holders := ARRAY(
      SELECT virtualtransaction FROM pg_locks
      WHERE (relation = ANY (contested) OR relation = ANY (closed_to_writers) AND mode NOT IN ('AccessShareLock', 'RowShareLock'))
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database()) AND pid IS DISTINCT FROM pg_backend_pid());
    WHILE holders <> '{}' LOOP
      IF clock_timestamp() > give_up_at THEN
        RAISE lock_not_available USING MESSAGE = 'the tables stayed in use by a transaction of ' || coalesce(
          (SELECT string_agg(DISTINCT coalesce('process ' || pid, 'a prepared transaction'), ', ')
           FROM pg_locks WHERE virtualtransaction = ANY (holders)), 'another process');
      END IF;
      PERFORM pg_sleep(0.02);
      holders := ARRAY(SELECT virtualtransaction FROM pg_locks WHERE relation = ANY (contested || closed_to_writers) AND virtualtransaction = ANY (holders));
    END LOOP;

    -- A long transaction may have begun since. Then this block is undone, with all its locks, and tried again.
    BEGIN
      PERFORM set_config('lock_timeout', '100ms', true);
      IF closed_to_writers <> '{}' THEN
        EXECUTE 'LOCK TABLE ' || array_to_string(closed_to_writers, ', ') || ' IN SHARE ROW EXCLUSIVE MODE';
      END IF;
      IF contested <> '{}' THEN
        EXECUTE 'LOCK TABLE ' || array_to_string(contested, ', ');
      END IF;
      IF NOT site.has_schema THEN
        CREATE SCHEMA ${schema};
      END IF;

      -- Statements name the primary keys, and a table cannot get a second one.
      FOR object IN
        SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname) FROM pg_constraint JOIN pg_class c ON c.oid = conrelid
        WHERE conrelid = ANY (contested) AND contype = 'p' AND conname <> relname || '_pkey' AND relname <> {{meta}} AND keeps
      LOOP
        EXECUTE object;
      END LOOP;

{{steps}}

      -- What is new belongs to the owner of the rest and serves the same roles, whatever the default privileges say.
      FOR absent IN
        SELECT * FROM jsonb_to_recordset(site.missing) AS (kind text, name text, arguments text, privileges text) WHERE site.installed AND keeps
      LOOP
        object := format('%I.%I%s', {{schema}}, absent.name, absent.arguments);
        EXECUTE format('ALTER %s %s OWNER TO %I', absent.kind, object,
          CASE absent.kind WHEN 'FUNCTION' THEN coalesce(site.function_owner, site.owner) ELSE site.owner END);
        FOR stray IN
          SELECT DISTINCT CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END FROM (
            SELECT relacl, relowner FROM pg_class WHERE absent.kind = 'TABLE' AND oid = to_regclass(format('%I.%I', {{schema}}, absent.name))
            UNION ALL SELECT coalesce(proacl, acldefault('f', proowner)), proowner FROM pg_proc
            WHERE oid = CASE absent.kind WHEN 'FUNCTION' THEN to_regprocedure(object) END
          ) made (acl, made_for), aclexplode(acl)
          WHERE grantee <> made_for AND NOT (grantee = 0 AND absent.kind = 'FUNCTION' AND site.public_calls)
        LOOP
          EXECUTE format('REVOKE ALL ON %s %s FROM %s', absent.kind, object, stray);
        END LOOP;
        IF absent.privileges <> '' AND site.roles <> '{}' THEN
          EXECUTE format('GRANT %s ON %s %s TO %s', absent.privileges, absent.kind, object, array_to_string(site.roles, ', '));
        END IF;
      END LOOP;

{{grants}}

      FOREACH object IN ARRAY lifted::text[] LOOP
        EXECUTE 'ALTER TABLE ' || object || ' NO FORCE ROW LEVEL SECURITY';
      END LOOP;
      IF NOT site.installed THEN
{{first_rows}}
      ELSIF forgets THEN
        -- To running nodes, lost rows must look like a crash: they subscribe again, and writers wait out the old leases.
        DELETE FROM ${subscriptions};
        WITH gone AS (DELETE FROM ${nodes} RETURNING lease_until)
        SELECT coalesce(longest, greatest(max(lease_until) - clock_timestamp(), {{lease}} * interval '1 ms')) INTO longest FROM gone;
        INSERT INTO ${meta} SELECT ${format}, longest WHERE NOT EXISTS (SELECT FROM ${meta});
        DELETE FROM ${epoch};
        PERFORM ${revive}();
      ELSIF flushes THEN
        -- While a trigger was missing, for one, rows may have been deleted unnoticed. Nodes drop their copies.
        PERFORM pg_notify(channel, '0 0 f ') FROM ${nodes} WHERE channel IS NOT NULL;
      END IF;
      FOR object IN
        SELECT unnest(lifted::text[]) UNION SELECT format('%I.%I', {{schema}}, name)
        FROM jsonb_to_recordset(site.missing) AS (name text, privileges text) WHERE keeps AND site.forced <> '{}' AND privileges LIKE '%INSERT%'
      LOOP
        EXECUTE 'ALTER TABLE ' || object || ' FORCE ROW LEVEL SECURITY';
      END LOOP;
      EXIT;
    EXCEPTION WHEN lock_not_available OR deadlock_detected THEN
      IF clock_timestamp() > give_up_at THEN
        RAISE lock_not_available USING MESSAGE = 'the tables stayed in use by one transaction after another';
      END IF;
      pause := least(pause * 2, 2);
      PERFORM pg_sleep(pause * (0.5 + random()));
    END;
  END LOOP;
  PERFORM set_config('lock_timeout', callers_timeout, true), set_config('default_tablespace', callers_tablespace, true);
END $pgjcache$;
