-- Notifies subscribers, and returns what the writer must wait for, or null if nothing:
-- {ticket, longest lease in ms, last event for synchronous listeners or 0, nodes that must acknowledge...}.
--
-- kind: w if keys may have been created, else r. reach: copies, filters or nobody.
-- hashes: 16 hexadecimal digits a key. own: the writer's subscription, which it updates by itself;
-- negated, it is notified and waited for even if it is not strong.
-- mailed: whether the write has queued events for listeners.
CREATE OR REPLACE FUNCTION ${announce}(
  ns text, own bigint, kind text, hashes text, reach text, mailed boolean, last_event bigint, waits boolean
) RETURNS bigint[] LANGUAGE plpgsql AS $$
DECLARE
  -- Read before the snapshot below: a lease that has run out by now was not renewed in time.
  t timestamptz := clock_timestamp();
  ticket bigint := CASE WHEN waits THEN pg_current_xact_id()::text::bigint ELSE 0 END;
  told bigint;
  awaited bigint[];
  lease interval;
  settled boolean;
BEGIN
  -- NOTIFY takes under 8,000 bytes. Only the last message carries the ticket, so an acknowledgement covers them all.
  IF length(hashes) > 480 * 16 THEN
    PERFORM ${announce}(ns, own, kind, left(hashes, -480 * 16), reach, false, 0, false);
    hashes := right(hashes, 480 * 16);
  END IF;
  SELECT count(pg_notify(n.channel, concat_ws(' ',
      CASE WHEN b.strong OR b.incarnation = -own THEN ticket ELSE 0 END, b.incarnation, kind, hashes))),
    array_agg(n.node) FILTER (WHERE b.strong OR b.incarnation = -own),
    (SELECT longest_lease FROM ${meta}), EXISTS (SELECT FROM ${epoch} WHERE quiet_until < t)
  INTO told, awaited, lease, settled
  FROM ${subscriptions} b JOIN ${nodes} n ON n.node = b.node
  WHERE b.namespace = ns AND n.lease_until > t AND n.channel IS NOT NULL
    AND b.copies AND b.incarnation <> own AND (reach = 'copies' OR reach = 'filters' AND b.filters);
  IF lease IS NULL THEN
    RAISE 'pgjcache''s meta row is missing. Have an administrator run: pgjcache setup';
  END IF;
  IF mailed THEN
    PERFORM pg_notify(n.channel, concat_ws(' ', 0, b.incarnation, 'm', ''))
    FROM ${subscriptions} b JOIN ${nodes} n ON n.node = b.node
    WHERE b.namespace = ns AND n.lease_until > t AND n.channel IS NOT NULL AND b.listens;
  END IF;
  RETURN CASE WHEN waits AND (awaited IS NOT NULL OR last_event <> 0 OR reach <> 'nobody' AND NOT settled)
    THEN ARRAY[ticket, (date_part('epoch', lease) * 1000)::bigint, last_event] || awaited END;
END $$;
