-- Notifies those who must hear of a write, and returns what the writer must wait for, or null if nothing:
-- {ticket, longest lease in ms, last event for synchronous listeners or 0, then three numbers for each node to wait for}.
-- Those are the node, its receipt, and a bit for the place of each key that it holds, modulo 64. The parameters are those
-- of invalidate.sql.
--
-- A receipt is a random number that only its node learns. The node acknowledges by taking the advisory lock of that
-- number, which writes nothing. With a receipt of 0, it lists the ticket in its row. Node 0 stands for the quiet time.
--
-- A notifying transaction holds a server-wide lock through its commit, and cannot be prepared. So one that is longer, or
-- has a log to flush, leaves its notifications in the outbox for relay.sql. Node -1 says that the writer must call that.
-- Nodes of release 0.1.0 do not relay before they renew a lease, and on Citus the outbox would commit ahead of the entries.
CREATE OR REPLACE FUNCTION ${notify}(
  ns text, caller jsonb, kind text, hashes bigint[], reach text, last_event bigint
) RETURNS bigint[] LANGUAGE plpgsql AS $$
DECLARE
  -- Read before the snapshot below: a lease that has run out by now was not renewed in time.
  t timestamptz := clock_timestamp();
  own bigint := caller -> 'own';
  -- Nodes of release 0.1.0 have lower incarnations. They make no holdings, so they hear of every key, and show no receipts.
  first_by_key CONSTANT bigint := ${first_by_key};
  -- For each holding, its subscription and the place of its key.
  holders bigint[];
  held_places bigint[];
  b record;
  hash bigint;
  holding integer;
  digits text;
  receipt bigint;
  places bigint;
  sent text;
  defers boolean := caller ? 'patience';
  channels text[];
  payloads text[];
  listener record;
  awaited bigint[];
  synchronous_event bigint;
BEGIN
  IF NOT defers THEN
    -- A transaction may have written to the log in passing: by pruning a page of the catalog, or on PostgreSQL 14 for an
    -- event's id. That is not worth waiting for a flush or a standby.
    PERFORM set_config('synchronous_commit', 'off', true) FROM pg_catalog.pg_class
    WHERE oid = ${entries_id} AND relpersistence = 'u';
    defers := NOT FOUND AND pg_current_xact_id_if_assigned() IS NOT NULL;
  END IF;
  defers := defers AND NOT caller ? 'by_row' AND NOT ${on_citus};
  IF reach = 'copies' THEN
    SELECT array_agg(incarnation), array_agg(place) INTO holders, held_places FROM unnest(hashes) WITH ORDINALITY AS given (h, place),
      LATERAL (SELECT incarnation FROM ${holdings} WHERE key_hash = h # hashtextextended(ns, 0) AND incarnation <> own OFFSET 0) held;
  END IF;
  FOR b IN
    SELECT told.*, m.longest_lease, EXISTS (SELECT FROM ${epoch} WHERE quiet_until < t) AS settled
    FROM ${meta} m LEFT JOIN (
      SELECT s.node, s.incarnation, s.incarnation >= first_by_key AS by_key, s.filters, s.strong OR s.incarnation = -own AS awaited,
        (SELECT channel FROM ${nodes} n WHERE n.node = s.node AND n.lease_until > t)
      FROM ${subscriptions} s
      WHERE s.namespace = ns AND s.copies AND s.incarnation <> own AND CASE
        WHEN reach = 'nobody' THEN false
        WHEN s.filters OR reach = 'filters' THEN s.filters
        ELSE s.incarnation < first_by_key OR hashes = '{}' OR s.incarnation = ANY (holders)
      END
      OFFSET 0) told ON true
  LOOP
    CONTINUE WHEN b.channel IS NULL;
    defers := defers AND b.by_key;
    IF digits IS NULL THEN
      digits := '';
      FOREACH hash IN ARRAY hashes LOOP
        digits := digits || encode(int8send(hash), 'hex');
      END LOOP;
    END IF;
    receipt := 0;
    IF b.awaited AND NOT caller ? 'patience' THEN
      IF caller ? 'by_row' THEN
        awaited := awaited || b.node;
      ELSE
        receipt := CASE WHEN b.by_key THEN uuid_hash_extended(gen_random_uuid(), 0) | (1::bigint << 63) ELSE 0 END;
        places := -1;
        -- Callers that share a statement each wait only for the holders of their own key.
        IF caller ? 'shared' AND cardinality(hashes) > 1 AND b.by_key AND NOT b.filters THEN
          places := 0;
          FOREACH holding IN ARRAY array_positions(holders, b.incarnation) LOOP
            places := places | (1::bigint << ((held_places[holding] - 1) & 63)::integer);
          END LOOP;
        END IF;
        awaited := awaited || ARRAY[b.node, receipt, places];
      END IF;
      receipt := CASE WHEN receipt = 0 THEN pg_current_xact_id()::text::bigint ELSE receipt END;
    END IF;
    -- NOTIFY takes under 8,000 bytes. Only the last message asks for an acknowledgement, which covers them all.
    FOR part IN REVERSE greatest(cardinality(hashes) - 1, 0) / 480..0 LOOP
      channels := channels || b.channel;
      payloads := payloads || concat_ws(' ', CASE part WHEN 0 THEN receipt ELSE 0 END, b.incarnation, kind, substr(digits, part * 480 * 16 + 1, 480 * 16));
    END LOOP;
  END LOOP;
  IF NOT FOUND THEN
    RAISE 'pgjcache''s meta row is missing. Have an administrator run: pgjcache setup';
  END IF;
  IF last_event IS NOT NULL THEN
    FOR listener IN
      SELECT s.incarnation, s.synchronous, n.channel
      FROM ${subscriptions} s JOIN ${nodes} n ON n.node = s.node WHERE s.namespace = ns AND s.listens AND n.lease_until > t
    LOOP
      synchronous_event := CASE WHEN listener.synchronous THEN last_event ELSE synchronous_event END;
      CONTINUE WHEN listener.channel IS NULL;
      channels := channels || listener.channel;
      payloads := payloads || concat_ws(' ', 0, listener.incarnation, 'm', '');
    END LOOP;
  END IF;
  IF defers AND channels IS NOT NULL THEN
    INSERT INTO ${outbox} (xid, channel, payload) SELECT pg_current_xact_id()::text::bigint, * FROM unnest(channels, payloads);
    awaited := awaited || '{-1, 0, 0}'::bigint[];
  ELSE
    FOR i IN 1..coalesce(cardinality(channels), 0) LOOP
      sent := pg_notify(channels[i], payloads[i]);
    END LOOP;
  END IF;
  IF NOT b.settled AND reach <> 'nobody' THEN
    awaited := awaited || '{0, 0, -1}'::bigint[];
  END IF;
  IF awaited IS NULL AND synchronous_event IS NULL OR caller ? 'patience' THEN
    RETURN NULL;
  END IF;
  RETURN ARRAY[pg_current_xact_id()::text::bigint, (date_part('epoch', b.longest_lease) * 1000)::bigint, coalesce(synchronous_event, 0)]
    || awaited;
END $$;
