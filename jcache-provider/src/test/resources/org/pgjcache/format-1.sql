SET check_function_bodies = false;
SELECT pg_catalog.set_config('search_path', '', false);
CREATE FUNCTION golden.pgjcache_entries_announce(ns text, own bigint, kind text, hashes text, reach text, mailed boolean, last_event bigint, waits boolean) RETURNS bigint[]
    LANGUAGE plpgsql
    AS $$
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
    PERFORM "golden"."pgjcache_entries_announce"(ns, own, kind, left(hashes, -480 * 16), reach, false, 0, false);
    hashes := right(hashes, 480 * 16);
  END IF;
  SELECT count(pg_notify(n.channel, concat_ws(' ',
      CASE WHEN b.strong OR b.incarnation = -own THEN ticket ELSE 0 END, b.incarnation, kind, hashes))),
    array_agg(n.node) FILTER (WHERE b.strong OR b.incarnation = -own),
    (SELECT longest_lease FROM "golden"."pgjcache_entries_meta"), EXISTS (SELECT FROM "golden"."pgjcache_entries_epoch" WHERE quiet_until < t)
  INTO told, awaited, lease, settled
  FROM "golden"."pgjcache_entries_subscriptions" b JOIN "golden"."pgjcache_entries_nodes" n ON n.node = b.node
  WHERE b.namespace = ns AND n.lease_until > t AND n.channel IS NOT NULL
    AND b.copies AND b.incarnation <> own AND (reach = 'copies' OR reach = 'filters' AND b.filters);
  IF mailed THEN
    PERFORM pg_notify(n.channel, concat_ws(' ', 0, b.incarnation, 'm', ''))
    FROM "golden"."pgjcache_entries_subscriptions" b JOIN "golden"."pgjcache_entries_nodes" n ON n.node = b.node
    WHERE b.namespace = ns AND n.lease_until > t AND n.channel IS NOT NULL AND b.listens;
  END IF;
  RETURN CASE WHEN waits AND (awaited IS NOT NULL OR last_event <> 0 OR reach <> 'nobody' AND NOT settled)
    THEN ARRAY[ticket, (date_part('epoch', lease) * 1000)::bigint, last_event] || awaited END;
END $$;
CREATE FUNCTION golden.pgjcache_entries_change(ns text, own bigint, me bigint, action text, condition text, keys text[], key_datas bytea[], vals bytea[], hashes text, expected bytea, operand bigint, token bigint, create_ttl bigint, update_ttl bigint, deadline bigint, wants_old boolean, silent boolean, patience integer) RETURNS TABLE(outcome text, existed boolean, before bytea, lapsed bytea, after bytea, remaining bigint, posted boolean, ticket bigint[])
    LANGUAGE plpgsql
    SET lock_timeout TO '200ms'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
DECLARE
  barred text := pg_advisory_xact_lock_shared(1885825635, hashtext(ns));
  t timestamptz := clock_timestamp();
  e record;
  present boolean;
  stores boolean := action IN ('store', 'fill', 'increment');
  fresh bytea;
  total numeric;
  ttl bigint;
  expiry timestamptz;
  new_claim bigint := CASE WHEN action = 'claim' THEN token END;
  new_claim_until timestamptz;
  listeners bigint[];
  recipients bigint[];
  awaits_listeners boolean;
  watched boolean;
  reach text := 'nobody';
  last_event bigint := 0;
BEGIN
  IF patience > 0 THEN
    PERFORM set_config('lock_timeout', patience::text, true);
  END IF;
  SELECT array_agg(node) FILTER (WHERE listens AND NOT silent), bool_or(synchronous),
    count(*) FILTER (WHERE incarnation <> own OR listens) > 0 OR NOT EXISTS (SELECT FROM "golden"."pgjcache_entries_epoch" WHERE quiet_until < t)
  INTO listeners, awaits_listeners, watched FROM "golden"."pgjcache_entries_subscriptions" WHERE namespace = ns;

  FOR i IN 1..cardinality(keys) LOOP
    -- On Citus a worker frees the row before this transaction's events commit, and the next writer's could overtake them.
    IF listeners IS NOT NULL THEN
      PERFORM pg_advisory_xact_lock(hashtextextended(ns || keys[i], 0)) WHERE to_regclass('pg_catalog.pg_dist_partition') IS NOT NULL;
    END IF;
    -- Repeats only if another writer inserts the key between the look-up and the insert.
    LOOP
      SELECT x.value, x.key_data, x.expires_at, x.claim, x.claimed_until, x.fence INTO e
      FROM "golden"."pgjcache_entries" x WHERE x.namespace = ns AND x.key = keys[i] FOR UPDATE;
      present := FOUND;
      t := clock_timestamp();
      -- A claim's holder writes as of the moment it claimed.
      existed := e.value IS NOT NULL AND (condition = 'claimed' OR e.expires_at IS NULL OR e.expires_at > t);
      fresh := vals[i];
      expiry := CASE WHEN existed THEN e.expires_at END;

      outcome := CASE
        WHEN condition = 'claimed' AND e.claim IS DISTINCT FROM token THEN 'lost'
        WHEN condition = 'absent' AND existed
          OR condition IN ('present', 'equal') AND NOT existed
          OR condition = 'equal' AND e.value <> expected
          OR condition = 'expired' AND (e.expires_at <= t AND (e.claimed_until > t) IS NOT TRUE) IS NOT TRUE THEN 'unmet'
        WHEN e.claimed_until > t AND e.claim <> token AND action <> 'touch' AND (e.claim > 0 OR action = 'claim') THEN 'busy'
      END;

      IF outcome IS NULL AND action = 'increment' THEN
        -- A counter is the byte F7, a big-endian long, and its complement.
        total := CASE
          WHEN NOT existed THEN 0
          WHEN length(e.value) <> 17 OR substr(e.value, 1, 1) <> decode('f7', 'hex') THEN NULL
          WHEN ('x' || encode(substr(e.value, 2, 8), 'hex'))::bit(64) = ~('x' || encode(substr(e.value, 10, 8), 'hex'))::bit(64)
            THEN ('x' || encode(substr(e.value, 2, 8), 'hex'))::bit(64)::bigint
        END::numeric + operand;
        IF total IS NULL THEN
          outcome := 'not_counter';
        ELSIF total NOT BETWEEN -9223372036854775808 AND 9223372036854775807 THEN
          outcome := 'overflow';
        ELSE
          fresh := decode('f7', 'hex') || int8send(total::bigint) || int8send(~total::bigint);
        END IF;
      END IF;
      EXIT WHEN outcome IS NOT NULL;

      ttl := CASE WHEN existed THEN update_ttl ELSE create_ttl END;
      new_claim_until := CASE WHEN action = 'claim' THEN t + operand * interval '1 microsecond' END;
      expiry := CASE
        WHEN action = 'claim' AND NOT existed THEN new_claim_until
        WHEN action IN ('claim', 'release', 'delete') THEN expiry
        WHEN deadline <> 0 THEN timestamptz 'epoch' + deadline * interval '1 microsecond'
        WHEN ttl = -2 THEN expiry
        WHEN ttl >= 0 THEN t + ttl * interval '1 microsecond'
      END;
      outcome := CASE
        WHEN stores AND existed THEN 'updated'
        WHEN stores AND expiry <= t THEN 'stillborn'
        WHEN stores THEN 'created'
        WHEN action = 'delete' AND existed THEN 'removed'
        WHEN action = 'delete' THEN 'absent'
        WHEN action = 'claim' THEN 'claimed'
        WHEN action = 'release' THEN 'released'
        WHEN expiry < coalesce(e.expires_at, 'infinity') THEN 'shortened'
        ELSE 'extended'
      END;

      IF outcome IN ('removed', 'absent', 'stillborn') OR outcome = 'released' AND NOT existed THEN
        EXIT WHEN NOT present;
        -- A fenced row must outlive the readers that its fence keeps out.
        e.fence := CASE WHEN condition = 'expired' THEN e.fence WHEN e.fence IS NOT NULL
          THEN greatest(e.fence, (date_part('epoch', t) * 1e6)::bigint) END;
        expiry := timestamptz 'epoch' + e.fence * interval '1 microsecond' + interval '5 minutes';
        IF expiry > t THEN
          UPDATE "golden"."pgjcache_entries" SET value = NULL, claim = NULL, fence = e.fence, expires_at = expiry
          WHERE namespace = ns AND key = keys[i];
        ELSE
          PERFORM set_config('pgjcache.deleting', 'on', true);
          DELETE FROM "golden"."pgjcache_entries" WHERE namespace = ns AND key = keys[i];
          PERFORM set_config('pgjcache.deleting', '', true);
        END IF;
      ELSIF NOT present THEN
        INSERT INTO "golden"."pgjcache_entries" (namespace, key, key_data, value, created_at, updated_at, expires_at, claim, claimed_until)
        VALUES (ns, keys[i], nullif(key_datas[i], ''), fresh, t, t, expiry, new_claim, new_claim_until)
        ON CONFLICT DO NOTHING;
        CONTINUE WHEN NOT FOUND;
      ELSIF stores THEN
        UPDATE "golden"."pgjcache_entries" SET
          key_data = nullif(key_datas[i], ''), value = fresh, updated_at = t, expires_at = expiry,
          created_at = CASE WHEN existed THEN created_at ELSE t END, claim = NULL, claimed_until = NULL
        WHERE namespace = ns AND key = keys[i];
      ELSE
        UPDATE "golden"."pgjcache_entries" SET
          value = CASE WHEN existed THEN value END, expires_at = expiry,
          claim = CASE WHEN action = 'touch' THEN claim ELSE new_claim END,
          claimed_until = CASE WHEN action = 'touch' THEN claimed_until ELSE new_claim_until END
        WHERE namespace = ns AND key = keys[i];
      END IF;
      EXIT;
    END LOOP;

    before := CASE WHEN existed AND (wants_old OR outcome = 'unmet' AND condition <> 'expired') THEN e.value END;
    lapsed := CASE WHEN NOT existed AND outcome NOT IN ('lost', 'unmet', 'busy') THEN e.value END;
    after := CASE WHEN action = 'increment' THEN fresh END;
    remaining := date_part('epoch', expiry - t) * 1e6;
    posted := false;

    IF listeners IS NOT NULL AND (lapsed IS NOT NULL OR outcome IN ('created', 'updated', 'removed')) THEN
      -- The writer's own listeners hear by mail too while earlier mail waits, which keeps each key's events in order.
      IF me = ANY (listeners) THEN
        posted := EXISTS (SELECT FROM "golden"."pgjcache_entries_events" WHERE node = me AND namespace = ns);
      END IF;
      recipients := CASE WHEN posted THEN listeners ELSE array_remove(listeners, me) END;
      WITH mail AS (
        INSERT INTO "golden"."pgjcache_entries_events" (node, namespace, kind, key, key_data, value, old_value, posted_at)
        SELECT recipient, ns, happened, keys[i], coalesce(nullif(key_datas[i], ''), e.key_data), new_value, old_value, t
        FROM (VALUES (1, 'expired', NULL, lapsed), (2, outcome, fresh, CASE WHEN existed THEN e.value END))
          AS event (place, happened, new_value, old_value), unnest(recipients) AS recipient
        WHERE happened IN ('created', 'updated', 'removed') OR happened = 'expired' AND lapsed IS NOT NULL
        ORDER BY place
        RETURNING id)
      SELECT coalesce(max(id), last_event) INTO last_event FROM mail;
    END IF;

    -- No copy of an absent key exists, so only miss filters need to hear of a fill.
    IF outcome = 'created' AND action = 'fill' THEN
      reach := CASE WHEN reach = 'copies' THEN reach ELSE 'filters' END;
    ELSIF outcome IN ('created', 'updated', 'removed', 'shortened')
      OR outcome IN ('absent', 'stillborn') AND condition <> 'expired' AND action <> 'fill' THEN
      reach := 'copies';
    END IF;
    IF NOT wants_old THEN
      lapsed := NULL;
    END IF;
    RETURN NEXT;
  END LOOP;

  IF watched AND (reach <> 'nobody' OR last_event <> 0) THEN
    ticket := "golden"."pgjcache_entries_announce"(ns, own, CASE WHEN stores THEN 'w' ELSE 'r' END, hashes, reach, last_event <> 0,
      CASE WHEN awaits_listeners THEN last_event ELSE 0 END, patience = 0);
  END IF;
  outcome := NULL;
  before := NULL;
  lapsed := NULL;
  RETURN NEXT;
END $$;
CREATE FUNCTION golden.pgjcache_entries_declare_lease(millis integer) RETURNS boolean
    LANGUAGE sql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
  SELECT set_config('synchronous_commit', 'on', true);
  UPDATE "golden"."pgjcache_entries_meta" SET longest_lease = millis * interval '1 ms'
  WHERE longest_lease < millis * interval '1 ms' AND millis <= 60000;
  SELECT "golden"."pgjcache_entries_revive"();
$$;
CREATE FUNCTION golden.pgjcache_entries_delete(ns text, own bigint, keys text[], hashes text, only_expired boolean, silent boolean, OUT skipped text[], OUT live text[], OUT expired text[], OUT ticket bigint[]) RETURNS record
    LANGUAGE plpgsql
    SET lock_timeout TO '200ms'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
DECLARE
  t timestamptz := clock_timestamp();
  barred text := pg_advisory_xact_lock_shared(1885825635, hashtext(ns));
  heard boolean;
  watched boolean;
BEGIN
  SELECT bool_or(listens), bool_or(incarnation <> own) IS TRUE OR NOT EXISTS (SELECT FROM "golden"."pgjcache_entries_epoch" WHERE quiet_until < t)
  INTO heard, watched FROM "golden"."pgjcache_entries_subscriptions" WHERE namespace = ns;
  IF heard AND NOT silent THEN
    skipped := keys;
    RETURN;
  END IF;

  PERFORM set_config('pgjcache.deleting', 'on', true);
  WITH gone AS (
    DELETE FROM "golden"."pgjcache_entries"
    WHERE namespace = ns AND key = ANY (keys) AND claim IS NULL AND fence IS NULL
      AND (NOT only_expired OR expires_at <= t)
    RETURNING key, expires_at <= t AS lapsed)
  SELECT array_agg(key) FILTER (WHERE lapsed IS NOT TRUE), array_agg(key) FILTER (WHERE lapsed) INTO live, expired FROM gone;
  IF coalesce(cardinality(live), 0) + coalesce(cardinality(expired), 0) < cardinality(keys) THEN
    -- The DELETE passed over claimed rows without locking them, so their claims may be gone by now.
    SELECT array_agg(key) INTO skipped FROM "golden"."pgjcache_entries"
    WHERE namespace = ns AND key = ANY (keys) AND (NOT only_expired OR claim IS NOT NULL OR fence IS NOT NULL);
  END IF;
  -- Even if no row was there: the write that removed it may not have been acknowledged yet.
  IF watched AND NOT only_expired THEN
    ticket := "golden"."pgjcache_entries_announce"(ns, own, 'r', hashes, 'copies', false, 0, true);
  END IF;
END $$;
CREATE FUNCTION golden.pgjcache_entries_fence(ns text, own bigint, entry text, hash text, is_mark boolean, holder bigint, taking boolean, val bytea, began bigint, ttl bigint, floor_key text, OUT stored boolean, OUT clock bigint, OUT remaining bigint, OUT ticket bigint[]) RETURNS record
    LANGUAGE plpgsql
    SET lock_timeout TO '200ms'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
DECLARE
  barred text := pg_advisory_xact_lock_shared(1885825635, hashtext(ns));
  t timestamptz := clock_timestamp();
  e record;
  other bigint;
  remaining_holders bigint[];
  new_fence bigint;
  sole_holder bigint;
  expiry timestamptz;
  intact boolean;
BEGIN
  LOOP
    SELECT x.claim, x.holders, x.expires_at INTO e FROM "golden"."pgjcache_entries" x WHERE x.namespace = ns AND x.key = entry FOR UPDATE;
    EXIT WHEN FOUND;
    INSERT INTO "golden"."pgjcache_entries" (namespace, key, created_at, updated_at, fence) VALUES (ns, entry, t, t, 0) ON CONFLICT DO NOTHING;
  END LOOP;
  t := clock_timestamp();
  clock := date_part('epoch', t) * 1e6;
  intact := NOT taking AND (holder = ANY (e.holders)) IS TRUE AND (holder >> 20) * 1000 > clock;

  new_fence := clock;
  FOREACH other IN ARRAY array_remove(coalesce(e.holders, '{}'), holder) || CASE WHEN taking THEN holder ELSE 0 END LOOP
    IF (other >> 20) * 1000 > clock THEN
      remaining_holders := remaining_holders || other;
      new_fence := greatest(new_fence, (other >> 20) * 1000);
    END IF;
  END LOOP;
  sole_holder := CASE WHEN remaining_holders = ARRAY[holder] THEN holder END;

  stored := intact AND (e.claim = holder) IS TRUE AND val <> '';
  IF stored THEN
    SELECT EXISTS (SELECT FROM "golden"."pgjcache_entries" WHERE namespace = ns AND key = floor_key AND fence < began) INTO stored;
  END IF;
  -- The expiry is indexed, and a busy row's updates are HOT only while it stays. So a value may lose a
  -- hundredth of its time to live, and a lock keeps the expiry of the value that it emptied.
  expiry := CASE
    WHEN stored AND e.expires_at - t BETWEEN (ttl - ttl / 100) * interval '1 microsecond' AND ttl * interval '1 microsecond' THEN e.expires_at
    WHEN stored THEN t + nullif(ttl, -1) * interval '1 microsecond'
    WHEN NOT is_mark THEN greatest(CASE WHEN remaining_holders IS NOT NULL THEN e.expires_at END,
      timestamptz 'epoch' + new_fence * interval '1 microsecond' + interval '5 minutes')
  END;
  remaining := date_part('epoch', expiry - t) * 1e6;
  UPDATE "golden"."pgjcache_entries" SET value = CASE WHEN stored THEN val END, updated_at = t, expires_at = expiry,
    claim = sole_holder, fence = new_fence, holders = remaining_holders
  WHERE namespace = ns AND key = entry;

  -- Nodes copy marks in any state, but no node has a copy of a value that stayed locked.
  IF is_mark OR NOT intact THEN
    ticket := "golden"."pgjcache_entries_announce"(ns, own, 'r', hash, 'copies', false, 0, true);
  END IF;
END $$;
CREATE FUNCTION golden.pgjcache_entries_fill(ns text, keys text[], vals bytea[], begins bigint[], ttl bigint, floor_key text, OUT stored integer, OUT clock bigint) RETURNS record
    LANGUAGE plpgsql
    SET lock_timeout TO '200ms'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
DECLARE
  t timestamptz := clock_timestamp();
  expiry timestamptz := t + nullif(ttl, -1) * interval '1 microsecond';
  oldest bigint;
BEGIN
  clock := date_part('epoch', t) * 1e6;
  stored := 0;
  SELECT fence INTO oldest FROM "golden"."pgjcache_entries" WHERE namespace = ns AND key = floor_key;
  IF FOUND THEN
    -- Fences older than the retention may have been swept.
    oldest := greatest(oldest, (date_part('epoch', t - interval '5 minutes') * 1e6)::bigint);
    INSERT INTO "golden"."pgjcache_entries" AS e (namespace, key, value, created_at, updated_at, expires_at, fence)
    SELECT ns, k, v, t, t, expiry, b FROM unnest(keys, vals, begins) AS given (k, v, b) WHERE b > oldest AND b <= clock
    -- Citus cannot pass variables into this clause.
    ON CONFLICT ON CONSTRAINT "pgjcache_entries_pkey" DO UPDATE SET
      value = excluded.value, created_at = excluded.created_at, updated_at = excluded.updated_at,
      expires_at = excluded.expires_at, fence = excluded.fence, claim = NULL, holders = NULL
    WHERE e.fence < excluded.fence;
    GET DIAGNOSTICS stored = ROW_COUNT;
  ELSE
    -- A node that has a copy of the floor would not notice its loss, as on Citus.
    INSERT INTO "golden"."pgjcache_entries" (namespace, key, created_at, updated_at, fence) VALUES (ns, floor_key, t, t, clock) ON CONFLICT DO NOTHING;
  END IF;
END $$;
CREATE FUNCTION golden.pgjcache_entries_flush() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
  PERFORM pg_advisory_xact_lock_shared(1885825635, 0);
  PERFORM pg_notify(channel, '0 0 f ') FROM "golden"."pgjcache_entries_nodes" WHERE channel IS NOT NULL;
  RETURN NULL;
END $$;
CREATE FUNCTION golden.pgjcache_entries_put(ns text, own bigint, keys text[], key_datas bytea[], vals bytea[], hashes text, create_ttl bigint, update_ttl bigint, token bigint, OUT skipped text[], OUT remaining bigint, OUT ticket bigint[]) RETURNS record
    LANGUAGE plpgsql
    SET lock_timeout TO '200ms'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
DECLARE
  t timestamptz := clock_timestamp();
  born timestamptz := t + nullif(create_ttl, -1) * interval '1 microsecond';
  renewed timestamptz := t + nullif(update_ttl, -1) * interval '1 microsecond';
  barred text := pg_advisory_xact_lock_shared(1885825635, hashtext(ns));
  heard boolean;
  watched boolean;
  expiry timestamptz;
  written integer;
  -- Citus 13.2 crashes on these subscripts inside an UPDATE.
  only_key text := keys[1];
  only_data bytea := nullif(key_datas[1], '');
  only_value bytea := vals[1];
BEGIN
  SELECT bool_or(listens), bool_or(incarnation <> own) IS TRUE OR NOT EXISTS (SELECT FROM "golden"."pgjcache_entries_epoch" WHERE quiet_until < t)
  INTO heard, watched FROM "golden"."pgjcache_entries_subscriptions" WHERE namespace = ns;
  IF heard THEN
    skipped := keys;
    RETURN;
  END IF;

  IF token <> 0 THEN
    UPDATE "golden"."pgjcache_entries" SET
      key_data = only_data, value = only_value, updated_at = t, claim = NULL, claimed_until = NULL,
      created_at = CASE WHEN value IS NULL THEN t ELSE created_at END,
      expires_at = CASE WHEN value IS NULL THEN born WHEN update_ttl = -2 THEN expires_at ELSE renewed END
    WHERE namespace = ns AND key = only_key AND claim = token
    RETURNING expires_at INTO expiry;
    skipped := CASE WHEN NOT FOUND THEN keys END;
  ELSIF cardinality(keys) = 1 THEN
    -- As below, but quicker to start; Citus sends it straight to one shard.
    INSERT INTO "golden"."pgjcache_entries" AS e (namespace, key, key_data, value, created_at, updated_at, expires_at)
    VALUES (ns, only_key, only_data, only_value, t, t, born)
    ON CONFLICT ON CONSTRAINT "pgjcache_entries_pkey" DO UPDATE SET
      key_data = excluded.key_data,
      value = excluded.value,
      updated_at = t,
      created_at = CASE WHEN e.expires_at <= t THEN t ELSE e.created_at END,
      expires_at = CASE WHEN e.expires_at <= t THEN born WHEN update_ttl = -2 THEN e.expires_at ELSE renewed END
    WHERE e.claim IS NULL
    RETURNING e.expires_at INTO expiry;
    skipped := CASE WHEN NOT FOUND THEN keys END;
  ELSE
    WITH stored AS (
      INSERT INTO "golden"."pgjcache_entries" AS e (namespace, key, key_data, value, created_at, updated_at, expires_at)
      SELECT ns, k, nullif(d, ''), v, t, t, born FROM unnest(keys, key_datas, vals) AS given (k, d, v)
      ON CONFLICT ON CONSTRAINT "pgjcache_entries_pkey" DO UPDATE SET
        key_data = excluded.key_data,
        value = excluded.value,
        updated_at = t,
        created_at = CASE WHEN e.expires_at <= t THEN t ELSE e.created_at END,
        expires_at = CASE WHEN e.expires_at <= t THEN born WHEN update_ttl = -2 THEN e.expires_at ELSE renewed END
      WHERE e.claim IS NULL
      RETURNING e.expires_at)
    SELECT count(*), min(expires_at) INTO written, expiry FROM stored;
    -- ON CONFLICT has locked the rows that it passed over, so they are still claimed.
    IF written < cardinality(keys) THEN
      SELECT array_agg(key) INTO skipped FROM "golden"."pgjcache_entries" WHERE namespace = ns AND key = ANY (keys) AND claim IS NOT NULL;
    END IF;
  END IF;
  remaining := date_part('epoch', expiry - t) * 1e6;
  IF watched AND skipped IS DISTINCT FROM keys THEN
    ticket := "golden"."pgjcache_entries_announce"(ns, own, 'w', hashes, 'copies', false, 0, true);
  END IF;
END $$;
CREATE FUNCTION golden.pgjcache_entries_revive() RETURNS boolean
    LANGUAGE sql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
  INSERT INTO "golden"."pgjcache_entries_epoch" SELECT true, clock_timestamp() + longest_lease FROM "golden"."pgjcache_entries_meta" ON CONFLICT DO NOTHING;
  SELECT true;
$$;
CREATE UNLOGGED TABLE golden.pgjcache_entries (
    namespace text NOT NULL COLLATE pg_catalog."C",
    key text NOT NULL COLLATE pg_catalog."C",
    key_data bytea,
    value bytea,
    created_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL,
    expires_at timestamp with time zone,
    claim bigint,
    claimed_until timestamp with time zone,
    fence bigint,
    holders bigint[]
)
WITH (fillfactor='80', toast_tuple_target='8160', autovacuum_vacuum_scale_factor='0.05', autovacuum_vacuum_cost_delay='0', toast.autovacuum_vacuum_scale_factor='0.05', toast.autovacuum_vacuum_cost_delay='0');
ALTER TABLE ONLY golden.pgjcache_entries ALTER COLUMN value SET STORAGE EXTERNAL;
CREATE UNLOGGED TABLE golden.pgjcache_entries_epoch (
    one boolean DEFAULT true NOT NULL,
    quiet_until timestamp with time zone NOT NULL,
    CONSTRAINT pgjcache_entries_epoch_one_check CHECK (one)
);
CREATE UNLOGGED TABLE golden.pgjcache_entries_events (
    node bigint NOT NULL,
    namespace text NOT NULL COLLATE pg_catalog."C",
    id bigint NOT NULL,
    kind text NOT NULL,
    key text NOT NULL,
    key_data bytea,
    value bytea,
    old_value bytea,
    posted_at timestamp with time zone NOT NULL
)
WITH (autovacuum_vacuum_cost_delay='0', toast.autovacuum_vacuum_cost_delay='0');
ALTER TABLE ONLY golden.pgjcache_entries_events ALTER COLUMN value SET STORAGE EXTERNAL;
ALTER TABLE ONLY golden.pgjcache_entries_events ALTER COLUMN old_value SET STORAGE EXTERNAL;
ALTER TABLE golden.pgjcache_entries_events ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME golden.pgjcache_entries_events_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE golden.pgjcache_entries_meta (
    format integer NOT NULL,
    longest_lease interval NOT NULL
);
CREATE UNLOGGED TABLE golden.pgjcache_entries_nodes (
    node bigint NOT NULL,
    session bigint NOT NULL,
    channel text,
    lease_until timestamp with time zone NOT NULL,
    retention interval NOT NULL,
    acked bigint[] NOT NULL
)
WITH (fillfactor='30');
CREATE UNLOGGED TABLE golden.pgjcache_entries_subscriptions (
    namespace text NOT NULL COLLATE pg_catalog."C",
    node bigint NOT NULL,
    incarnation bigint NOT NULL,
    copies boolean NOT NULL,
    strong boolean NOT NULL,
    filters boolean NOT NULL,
    listens boolean NOT NULL,
    synchronous boolean NOT NULL,
    lost bigint DEFAULT 0 NOT NULL
);
INSERT INTO golden.pgjcache_entries VALUES ('plain', 'BigDecimal(1.50)', '\xf53e87e44a8c7d0102009604', '\xf5ced9ae4e0100a56a6176612e7574696c2e496d6d757461626c65436f6c6c656374696f6e73244c6973744e00000000010301006a6176612e7574696c2e4f7074696f6e61ec0000000001040000c03f927d0101010201006a6176612e74696d652e5a6f6e65644461746554696de50000000001a5323032302d30312d30325430333a30342b30313a30305b4575726f70652f50617269735d', '2026-12-20 03:32:52.77253+00', '2026-12-20 03:32:52.77253+00', NULL, NULL, NULL, NULL, NULL);
INSERT INTO golden.pgjcache_entries VALUES ('plain', 'Long(42)', NULL, '\xf7fffffffffffffffb0000000000000004', '2026-12-20 03:32:52.77253+00', '2026-12-20 03:32:52.77253+00', NULL, NULL, NULL, NULL, NULL);
INSERT INTO golden.pgjcache_entries VALUES ('plain', 'Map["a"=Character("c"),"b"=Set[Integer(1),Integer(2)]]', '\xf51dd5ee780100a46a6176612e7574696c2e496d6d757461626c65436f6c6c656374696f6e73244d61704e000000000100ed01aced0005737200116a6176612e7574696c2e436f6c6c536572578eabb63a1ba81103000149000374616777040000000078700000000377040000000474000161737200136a6176612e6c616e672e436861726163746572348b47d96b1a267802000143000576616c756577040000000078700063740001627371007e000000000002770400000002737200116a6176612e6c616e672e496e746567657212e2a0a4f781873802000149000576616c7565770400000000787200106a6176612e6c616e672e4e756d62657286ac951d0b94e08b0200007704000000007870000000027371007e0007000000017878', '\xf5b1dd812501006a6176612e7574696c2e547265655365f400000000010040aced0005737200116a6176612e7574696c2e54726565536574dd98509395ed875b03000077040000000078707077040000000274000262797400046a61766178', '2026-12-20 03:32:52.77253+00', '2026-12-20 03:32:52.77253+00', NULL, NULL, NULL, NULL, NULL);
INSERT INTO golden.pgjcache_entries VALUES ('plain', 'UUID(00000000-0000-0001-0000-000000000002)', NULL, '\xf599b3a45d01006f72672e70676a63616368652e466f726d617454657374244163636f756ef4edd90008018c7d010200960403014164e1', '2026-12-20 03:32:52.77253+00', '2026-12-20 03:32:52.77253+00', NULL, NULL, NULL, NULL, NULL);
INSERT INTO golden.pgjcache_entries VALUES ('plain', '[Double(0x1.8p0),"a \"b\"",LocalDate(2020-01-02)]', '\xf5bcfe690c0100a56a6176612e7574696c2e496d6d757461626c65436f6c6c656374696f6e73244c6973744e0000000001030a000000000000f83f030161202262a28e7d01e40f0102', '\xf557f251e1877d01020301776865ee8d7d010102', '2026-12-20 03:32:52.77253+00', '2026-12-20 03:32:52.77253+00', NULL, NULL, NULL, NULL, NULL);
INSERT INTO golden.pgjcache_entries VALUES ('plain', 'java.time.DayOfWeek#MONDAY', '\xf58eda4c7301006a6176612e74696d652e4461794f66576565eb000000004d4f4e4441d9', '\xf551719c2201006a6176612e74696d652e4461794f66576565eb000000004652494441d9', '2026-12-20 03:32:52.77253+00', '2026-12-20 03:32:52.77253+00', NULL, NULL, NULL, NULL, NULL);
INSERT INTO golden.pgjcache_entries VALUES ('plain', 'org.pgjcache.FormatTest$Id{tenant="a",number=Integer(1)}', '\xf54cca0b2801006f72672e70676a63616368652e466f726d6174546573742449e42f7acf1c01030182610202', '\xf580452cb301006f72672e70676a63616368652e466f726d6174546573742449e42f7acf1c01030182620204', '2026-12-20 03:32:52.77253+00', '2026-12-20 03:32:52.77253+00', NULL, NULL, NULL, NULL, NULL);
INSERT INTO golden.pgjcache_entries VALUES ('plain', '', NULL, '\xf57a5cf81b020e', '2026-12-20 03:32:52.77253+00', '2026-12-20 03:32:52.77253+00', NULL, NULL, NULL, NULL, NULL);
INSERT INTO golden.pgjcache_entries VALUES ('plain', 'kkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkk8a3c3fb01fabe9e3919c93e6ff4aad2df3c078d62d30585674e941746678504b', '\xf534c41ede0301f5076b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b', '\xf6adba783900001580ff000301fd55636f6d70726573736564200b00ffffffffffffffffffffffffffffffffffffffffff6e507373656420', '2026-12-20 03:32:52.77253+00', '2026-12-20 03:32:52.77253+00', NULL, NULL, NULL, NULL, NULL);
INSERT INTO golden.pgjcache_entries VALUES ('plain', 'nul0000', NULL, '\xf55e220d7a0501', '2026-12-20 03:32:52.77253+00', '2026-12-20 03:32:52.77253+00', NULL, NULL, NULL, NULL, NULL);
INSERT INTO golden.pgjcache_entries VALUES ('plain', 'text', NULL, '\xf5d3350cbb03018668c3a96c6c6f', '2026-12-20 03:32:52.77253+00', '2026-12-20 03:32:52.77253+00', NULL, NULL, NULL, NULL, NULL);
INSERT INTO golden.pgjcache_entries VALUES ('secret', 'BigDecimal(1.50)', '\xf53e87e44a8c7d0102009604', '\xf8be45cb2600000099a0031d132b041779eb2a7b16f41586de60bccd6c270fa35371e53ddd25f5991e57db50a4e23d47a03afaf05bce77fa3981cbf0dc7c9ae6525b479634017ec1dcb97b28237b3cbb53f1d2b4f02ebe1b156c4767d48c442dcebc0d191049e93e8fde292db0f0fe92e31457eaa2852c6abc9f0fdfefd06bf3b596940a6d1d43835bae0b8e627a3be8a71ba7a502215c6356a5a847ee74a3cb190914d1510772c76cac2c5788c8c3c077879327ed30c87b9d03519eaf9e', '2026-12-20 03:32:53.004534+00', '2026-12-20 03:32:53.004534+00', NULL, NULL, NULL, NULL, NULL);
INSERT INTO golden.pgjcache_entries VALUES ('secret', 'Long(42)', NULL, '\xf8be45cb2600000011ad3926276c201fd2555a3248f124ffd5ff2d89756b3c2614b1d7df8d4bad40ca2492751156a19c478708a13458', '2026-12-20 03:32:53.004534+00', '2026-12-20 03:32:53.004534+00', NULL, NULL, NULL, NULL, NULL);
INSERT INTO golden.pgjcache_entries VALUES ('secret', 'Map["a"=Character("c"),"b"=Set[Integer(1),Integer(2)]]', '\xf51dd5ee780100a46a6176612e7574696c2e496d6d757461626c65436f6c6c656374696f6e73244d61704e000000000100ed01aced0005737200116a6176612e7574696c2e436f6c6c536572578eabb63a1ba81103000149000374616777040000000078700000000377040000000474000161737200136a6176612e6c616e672e436861726163746572348b47d96b1a267802000143000576616c756577040000000078700063740001627371007e000000000002770400000002737200116a6176612e6c616e672e496e746567657212e2a0a4f781873802000149000576616c7565770400000000787200106a6176612e6c616e672e4e756d62657286ac951d0b94e08b0200007704000000007870000000027371007e0007000000017878', '\xf8be45cb260000005ff277b48d4e01c1cec195ae0e9e790d57f2a0519a6ea9ac336d9a89c3485f0368c82369beb802eb4234419120e95e215f33e89cfb52cb44712dbb9ccad85e9f038cf657106f41dafa26a4492858064c6b53142ffd10b8f3c6ee2879074706f03e6e56cf010a27ea80c04041156bd1bed43866ad70c4761700d7f1a7', '2026-12-20 03:32:53.004534+00', '2026-12-20 03:32:53.004534+00', NULL, NULL, NULL, NULL, NULL);
INSERT INTO golden.pgjcache_entries VALUES ('secret', 'UUID(00000000-0000-0001-0000-000000000002)', NULL, '\xf8be45cb2600000037cd1fdf5dc041b70bf576779873c1fc7b13c886afae69c3f5176ca053332f4b336cc502fd7961d60869861a5411c28eb57543f410e3b9d2e12862caf52578e353b10cd9d21d95136453fa04c8535280f87f478a', '2026-12-20 03:32:53.004534+00', '2026-12-20 03:32:53.004534+00', NULL, NULL, NULL, NULL, NULL);
INSERT INTO golden.pgjcache_entries VALUES ('secret', '[Double(0x1.8p0),"a \"b\"",LocalDate(2020-01-02)]', '\xf5bcfe690c0100a56a6176612e7574696c2e496d6d757461626c65436f6c6c656374696f6e73244c6973744e0000000001030a000000000000f83f030161202262a28e7d01e40f0102', '\xf8be45cb2600000014a09350b829a4e4c266188613be29b1f98ddd373ddfaa3e52219fa4ae780c6d3299e26242c2c0e603c7cad9c47fbd03b8', '2026-12-20 03:32:53.004534+00', '2026-12-20 03:32:53.004534+00', NULL, NULL, NULL, NULL, NULL);
INSERT INTO golden.pgjcache_entries VALUES ('secret', 'java.time.DayOfWeek#MONDAY', '\xf58eda4c7301006a6176612e74696d652e4461794f66576565eb000000004d4f4e4441d9', '\xf8be45cb2600000024442423291d24bf2ffe56ca1b6efce77c56f4fa2fcbfaa536d3e9fada6010204eb8993d78b47d809462e92c198adc84703c2caf0ff1a875080ba7b9236d22aee8', '2026-12-20 03:32:53.004534+00', '2026-12-20 03:32:53.004534+00', NULL, NULL, NULL, NULL, NULL);
INSERT INTO golden.pgjcache_entries VALUES ('secret', 'org.pgjcache.FormatTest$Id{tenant="a",number=Integer(1)}', '\xf54cca0b2801006f72672e70676a63616368652e466f726d6174546573742449e42f7acf1c01030182610202', '\xf8be45cb260000002c8d10e57c5fad01871bdd1cacd5392d5b4213df619bb3527342e20968b151410470488f4ae650afe7bb9908b1c6cb10ba7acb3d3a10ce224da4b73f2966f6fc08b6d3c0acfbd48a73', '2026-12-20 03:32:53.004534+00', '2026-12-20 03:32:53.004534+00', NULL, NULL, NULL, NULL, NULL);
INSERT INTO golden.pgjcache_entries VALUES ('secret', '', NULL, '\xf8be45cb2600000007386d78684f912b6122eb6ff507a3c682734dfa706648c3b2d17eb3e5e75bbfb4d4389c', '2026-12-20 03:32:53.004534+00', '2026-12-20 03:32:53.004534+00', NULL, NULL, NULL, NULL, NULL);
INSERT INTO golden.pgjcache_entries VALUES ('secret', 'kkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkkk8a3c3fb01fabe9e3919c93e6ff4aad2df3c078d62d30585674e941746678504b', '\xf534c41ede0301f5076b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b6b', '\xf8be45cb2600001580aa3d87241805d7cb9c5cb73b486587faffb9795b4b402cd2b07b40378c04c5da9804e59846bfd568d230d6732d32014cdfe076087161fae3e0f241325d0eafbc99cc764fbe4e588e2ce156d310c80a5655d0daff', '2026-12-20 03:32:53.004534+00', '2026-12-20 03:32:53.004534+00', NULL, NULL, NULL, NULL, NULL);
INSERT INTO golden.pgjcache_entries VALUES ('secret', 'nul0000', NULL, '\xf8be45cb2600000007f74c4637a8744a01a39442953dedee0762d3e900e59ab11ccb8c703f25746be7caa086', '2026-12-20 03:32:53.004534+00', '2026-12-20 03:32:53.004534+00', NULL, NULL, NULL, NULL, NULL);
INSERT INTO golden.pgjcache_entries VALUES ('secret', 'text', NULL, '\xf8be45cb260000000e9069ea7877ece05c84b67664549040189210f010fe7ff5fdda89ce8ac0164e19c2b11ee392a66c79ca05', '2026-12-20 03:32:53.004534+00', '2026-12-20 03:32:53.004534+00', NULL, NULL, NULL, NULL, NULL);
INSERT INTO golden.pgjcache_entries_epoch VALUES (true, '-infinity');
INSERT INTO golden.pgjcache_entries_meta VALUES (1, '00:00:00');
SELECT pg_catalog.setval('golden.pgjcache_entries_events_id_seq', 1, false);
ALTER TABLE ONLY golden.pgjcache_entries_epoch
    ADD CONSTRAINT pgjcache_entries_epoch_pkey PRIMARY KEY (one);
ALTER TABLE ONLY golden.pgjcache_entries_events
    ADD CONSTRAINT pgjcache_entries_events_pkey PRIMARY KEY (node, namespace, id);
ALTER TABLE ONLY golden.pgjcache_entries_nodes
    ADD CONSTRAINT pgjcache_entries_nodes_pkey PRIMARY KEY (node);
ALTER TABLE ONLY golden.pgjcache_entries
    ADD CONSTRAINT pgjcache_entries_pkey PRIMARY KEY (namespace, key);
ALTER TABLE ONLY golden.pgjcache_entries_subscriptions
    ADD CONSTRAINT pgjcache_entries_subscriptions_pkey PRIMARY KEY (namespace, node);
CREATE INDEX pgjcache_entries_expiry ON golden.pgjcache_entries USING btree (expires_at) WHERE (expires_at IS NOT NULL);
CREATE TRIGGER flush_on_delete AFTER DELETE ON golden.pgjcache_entries FOR EACH STATEMENT WHEN ((current_setting('pgjcache.deleting'::text, true) IS DISTINCT FROM 'on'::text)) EXECUTE FUNCTION golden.pgjcache_entries_flush();
CREATE TRIGGER flush_on_truncate AFTER TRUNCATE ON golden.pgjcache_entries FOR EACH STATEMENT EXECUTE FUNCTION golden.pgjcache_entries_flush();
