-- Gives the change log a generation if it has none, and deletes the rows that every cursor has passed.
--
-- seen: a snapshot of that generation from a second ago. Later rows stay, so that every node that polls meets each row.
-- since: no row is below this, as the last call has returned. It skips the dead rows that a long snapshot keeps.
CREATE OR REPLACE FUNCTION ${trim_changes}(generation text, since xid8, seen pg_snapshot) RETURNS xid8
LANGUAGE plpgsql SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET lock_timeout = '200ms' SET enable_seqscan = off SET jit = off AS $$
DECLARE
  kept bigint;
  behind bigint[];
BEGIN
  IF ${generation} IS NULL THEN
    PERFORM pg_advisory_xact_lock(${barrier} + 4, hashtext(${entries_literal}));
    IF ${generation} IS NULL THEN
      DELETE FROM ${changes};
      INSERT INTO ${changes} (xid, source, place, after) VALUES ('0', 0, 0, ARRAY[gen_random_uuid()::text]);
      UPDATE ${changes} SET before = ARRAY[xmin::text] WHERE xid = '0';
    END IF;
  END IF;
  IF coalesce(pg_sequence_last_value(${backlog_literal}), 1) = 1 OR ${generation} IS DISTINCT FROM generation THEN
    RETURN since;
  ELSIF NOT pg_try_advisory_xact_lock(${barrier} + 4, hashtext(${entries_literal})) THEN
    RETURN since;
  END IF;
  PERFORM set_config('synchronous_commit', 'off', true);
  WITH readers AS MATERIALIZED (SELECT id, unnest(sources) AS source, snapshot FROM ${cursors}),
  old AS MATERIALIZED (
    SELECT c.ctid AS place, r.id AS reader FROM ${changes} c LEFT JOIN readers r ON r.source = c.source AND NOT pg_visible_in_snapshot(c.xid, r.snapshot)
    WHERE c.xid >= since AND c.xid < pg_snapshot_xmax(seen) AND pg_visible_in_snapshot(c.xid, seen)),
  gone AS (DELETE FROM ${changes} WHERE ctid = ANY (ARRAY(SELECT place FROM old WHERE reader IS NULL)))
  SELECT array_agg(DISTINCT reader) FILTER (WHERE reader IS NOT NULL) INTO behind FROM old;
  SELECT count(*) INTO kept FROM ${changes} WHERE xid >= since;
  PERFORM setval(${backlog_literal}, kept + 1);
  -- A cursor that nobody moves must not fill the log for the others. Its cache is emptied when it is next used.
  IF behind IS NOT NULL THEN
    DELETE FROM ${cursors}
    WHERE id = ANY (behind) AND behind_since < clock_timestamp() - CASE WHEN kept > 20000 THEN interval '1 second' ELSE interval '10 minutes' END;
    UPDATE ${cursors} SET behind_since = clock_timestamp() WHERE id = ANY (behind) AND behind_since IS NULL;
  END IF;
  RETURN least(pg_snapshot_xmin(seen), (SELECT xid FROM ${changes} WHERE xid >= since ORDER BY xid LIMIT 1));
END $$;
