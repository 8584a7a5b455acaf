-- Finishes what committed transactions have left to do: sends their notifications, and dates their late writes.
--
-- Returns a bookmark, which lets the next call skip the dead rows that a long snapshot keeps. A bookmark counts only in
-- its own epoch, since transaction ids may be used again after a crash.
CREATE OR REPLACE FUNCTION ${relay}(bookmark text) RETURNS text
LANGUAGE plpgsql
SET lock_timeout = '200ms' SET enable_seqscan = off SET jit = off AS $$
DECLARE
  horizon text := pg_snapshot_xmin(pg_current_snapshot());
  era text := (SELECT date_part('epoch', quiet_until) FROM ${epoch});
  since bigint := CASE WHEN split_part(bookmark, ' ', 1) = era THEN split_part(bookmark, ' ', 2) ELSE '1' END;
BEGIN
  IF (SELECT min(xid) FROM ${outbox} WHERE xid >= since) IS NOT NULL
      OR (SELECT min(xid) FROM ${late_writes} WHERE seen_at = 'infinity' AND xid >= since) IS NOT NULL THEN
    -- Whoever has this lock may be sending the same, which must be on its way before this call returns.
    PERFORM pg_advisory_xact_lock(${barrier} + 3, hashtext(${entries_literal})), set_config('synchronous_commit', 'off', true);
    WITH gone AS (DELETE FROM ${outbox} WHERE xid >= since RETURNING id, channel, payload)
    SELECT count(pg_notify(channel, payload)) INTO bookmark FROM (SELECT * FROM gone ORDER BY id) in_order;
    UPDATE ${late_writes} SET seen_at = clock_timestamp() WHERE seen_at = 'infinity' AND xid >= since
      AND (cache <> 0 OR pg_visible_in_snapshot(xid::text::xid8, pg_current_snapshot()));
  END IF;
  RETURN concat(era, ' ', horizon);
END $$;
