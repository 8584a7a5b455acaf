-- How writers tell subscribers what changed. docs/architecture.md gives the protocol.

-- Starts a new epoch after a crash, with a quiet time in which forgotten leases run out.
CREATE FUNCTION ${revive}() RETURNS boolean
LANGUAGE sql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
  INSERT INTO ${epoch} SELECT true, clock_timestamp() + longest_lease FROM ${meta} ON CONFLICT DO NOTHING;
  SELECT true;
$$;

-- Records, durably, that a node is about to hold leases of this length.
CREATE FUNCTION ${declare_lease}(millis integer) RETURNS boolean
LANGUAGE sql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
  SELECT set_config('synchronous_commit', 'on', true);
  UPDATE ${meta} SET longest_lease = millis * interval '1 ms'
  WHERE longest_lease < millis * interval '1 ms' AND millis <= 60000;
  SELECT ${revive}();
$$;
REVOKE ALL ON FUNCTION ${revive}, ${declare_lease} FROM PUBLIC;

-- Notifies subscribers, and returns what the writer must wait for, or null if nothing:
-- {ticket, longest lease in ms, last event for synchronous listeners or 0, nodes that must acknowledge...}.
--
-- kind: w if keys may have been created, else r. reach: copies, filters or nobody.
-- hashes: 16 hexadecimal digits a key. own: the writer's subscription, which it updates by itself;
-- negated, it is notified and waited for even if it is not strong.
CREATE FUNCTION ${announce}(
  ns text, own bigint, kind text, hashes text, reach text, mailed boolean, last_event bigint, waits boolean
) RETURNS bigint[] LANGUAGE plpgsql AS $$
DECLARE
  -- Read before the snapshot below: a lease that has run out by now was not renewed in time.
  t timestamptz := clock_timestamp();
  ticket bigint := pg_current_xact_id()::text::bigint;
  -- NOTIFY takes under 8,000 bytes.
  chunk constant integer := 480 * 16;
  last_chunk integer := greatest(length(hashes) - 1, 0) / chunk;
  awaited bigint[] := '{}';
  s record;
BEGIN
  FOR s IN
    SELECT n.node, n.channel, b.incarnation, (b.strong OR b.incarnation = -own) AND waits AS acknowledges,
      b.listens AND mailed AS has_mail,
      b.copies AND b.incarnation <> own AND (reach = 'copies' OR reach = 'filters' AND b.filters) AS affected
    FROM ${subscriptions} b JOIN ${nodes} n ON n.node = b.node
    WHERE b.namespace = ns AND n.lease_until > t AND n.channel IS NOT NULL
  LOOP
    IF s.affected THEN
      FOR i IN 0..last_chunk LOOP
        -- Only the last message carries the ticket, so an acknowledgement covers them all.
        PERFORM pg_notify(s.channel, concat_ws(' ',
          CASE WHEN s.acknowledges AND i = last_chunk THEN ticket ELSE 0 END,
          s.incarnation, kind, substr(hashes, i * chunk + 1, chunk)));
      END LOOP;
      IF s.acknowledges THEN
        awaited := awaited || s.node;
      END IF;
    END IF;
    IF s.has_mail THEN
      PERFORM pg_notify(s.channel, concat_ws(' ', 0, s.incarnation, 'm', ''));
    END IF;
  END LOOP;
  IF NOT waits THEN
    RETURN NULL;
  END IF;
  RETURN (
    SELECT ARRAY[ticket, (date_part('epoch', longest_lease) * 1000)::bigint, last_event] || awaited FROM ${meta}
    WHERE awaited <> '{}' OR last_event <> 0
      OR reach <> 'nobody' AND NOT EXISTS (SELECT FROM ${epoch} WHERE quiet_until < t));
END $$;

-- A DELETE or TRUNCATE from outside pgjcache makes every node drop all its copies.
CREATE FUNCTION ${flush}() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM pg_advisory_xact_lock_shared(${barrier}, 0);
  PERFORM pg_notify(channel, '0 0 f ') FROM ${nodes} WHERE channel IS NOT NULL;
  RETURN NULL;
END $$;
