-- Starts a new epoch after a crash, with a quiet time in which forgotten leases run out.
--
-- A promoted standby may lack the last removes from a logged table, so on a new timeline that table is emptied.
-- The last timeline is this function's comment, which a standby has and a logical replica does not mind.
CREATE OR REPLACE FUNCTION ${revive}() RETURNS boolean
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  itself oid := to_regprocedure(${revive_literal} || '()');
  timeline text;
  known text;
BEGIN
  BEGIN
    timeline := 'Timeline ' || left(pg_walfile_name(pg_current_wal_insert_lsn()), 8);
  EXCEPTION WHEN OTHERS THEN
    -- Some hosted servers have no such log, and no standby that lags.
    NULL;
  END;
  IF timeline <> coalesce(obj_description(itself, 'pg_proc'), '') THEN
    PERFORM pg_advisory_xact_lock(itself::bigint);
    known := obj_description(itself, 'pg_proc');
    IF timeline IS DISTINCT FROM known THEN
      -- A dump or an upgrade may bring the comment to an earlier timeline.
      IF known LIKE 'Timeline %' AND known < timeline COLLATE "C" THEN
        -- A new primary often has no standby yet.
        PERFORM set_config('synchronous_commit', 'local', true);
        IF (SELECT relpersistence = 'p' FROM pg_class WHERE oid = to_regclass(${entries_literal})) THEN
          RAISE WARNING 'pgjcache empties its logged table %, as a failover may have brought removed entries back', ${entries_literal};
          TRUNCATE ${entries};
        END IF;
      END IF;
      EXECUTE format('COMMENT ON FUNCTION %s IS %L', itself::regprocedure, timeline);
    END IF;
  END IF;
  INSERT INTO ${epoch} SELECT true, clock_timestamp() + longest_lease FROM ${meta} ON CONFLICT DO NOTHING;
  -- A prepared transaction keeps its locks through a crash, but not its late writes, so it counts as writing every key.
  IF FOUND AND EXISTS (SELECT FROM pg_prepared_xacts) THEN
    INSERT INTO ${late_writes} (cache, key_hash, seen_at, xid)
    SELECT 0, hashtextextended(${floor}, 0), 'infinity', pg_current_xact_id()::text::bigint - age(transactionid)
    FROM pg_locks WHERE transactionid IN (SELECT transaction FROM pg_prepared_xacts WHERE database = current_database())
      AND virtualtransaction IN (SELECT virtualtransaction FROM pg_locks WHERE locktype = 'advisory' AND classid = ${key_lock})
    ON CONFLICT DO NOTHING;
  END IF;
  RETURN true;
END $$;
