-- Applies an action to each key that meets a condition, under the row's lock. Returns a row for each key,
-- in order, and a last one with only the ticket.
--
-- action: store, fill (store what a load found), delete, retime, touch (retime for a read), increment,
--   claim (for operand microseconds) or release.
-- condition: any, absent, present, equal (to expected), expired, or claimed (by token).
-- token: a positive claim makes other writers wait; a negative one, a load's, is broken by them.
-- deadline: an expiry in microseconds since 1970 that overrides the times to live, or 0.
-- me: the node that gives events to its own listeners itself, or 0.
-- patience: inside a longer transaction, how many milliseconds to wait for a row; else 0.
CREATE OR REPLACE FUNCTION ${change}(
  ns text, own bigint, me bigint, action text, condition text, keys text[], key_datas bytea[], vals bytea[], hashes text,
  expected bytea, operand bigint, token bigint, create_ttl bigint, update_ttl bigint, deadline bigint,
  wants_old boolean, silent boolean, patience integer
) RETURNS TABLE (outcome text, existed boolean, before bytea, lapsed bytea, after bytea, remaining bigint, posted boolean, ticket bigint[])
LANGUAGE plpgsql
SET lock_timeout = '200ms' SET enable_seqscan = off SET jit = off AS $$
DECLARE
  barred text := pg_advisory_xact_lock_shared(${barrier}, hashtext(ns));
  t timestamptz := clock_timestamp();
  entry text;
  entry_data bytea;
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
  loaded_at timestamptz;
  forgotten bigint;
  floor_fence bigint;
BEGIN
  IF patience > 0 THEN
    PERFORM set_config('lock_timeout', patience::text, true);
  END IF;
  SELECT * INTO listeners, awaits_listeners, watched FROM ${audience}(ns, own, keys, silent, patience = 0);

  FOR i IN 1..cardinality(keys) LOOP
    -- For a subscript in a statement, Citus sends the whole array to the worker, and in an UPDATE it may crash.
    entry := keys[i];
    entry_data := nullif(key_datas[i], '');
    -- Repeats only if another writer inserts the key between the look-up and the insert.
    LOOP
      SELECT x.value, x.key_data, x.updated_at, x.expires_at, x.claim, x.claimed_until, x.fence INTO e
      FROM ${entries} x WHERE x.namespace = ns AND x.key = entry FOR UPDATE;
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

      -- What a cache with a floor must remember is explained in offer.sql.
      floor_fence := NULL;
      IF action IN ('delete', 'fill') OR action = 'claim' AND e.value IS NOT NULL OR stores AND NOT existed AND (create_ttl = 0 OR deadline <> 0) THEN
        SELECT fence INTO floor_fence FROM ${entries} WHERE namespace = ns AND key = ${floor};
      END IF;
      -- A write after the claim would have broken it. A lock from before it may hide one.
      IF action = 'fill' AND greatest(e.fence, floor_fence) > date_part('epoch', CASE WHEN existed THEN t ELSE e.updated_at END) * 1e6 THEN
        UPDATE ${entries} SET claim = NULL, claimed_until = NULL WHERE namespace = ns AND key = entry;
        outcome := 'lost';
        EXIT;
      END IF;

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
        IF floor_fence IS NOT NULL AND condition = 'expired' THEN
          forgotten := greatest(forgotten, ${last_write}(NULL, e.value, e.updated_at, e.claimed_until));
        -- Inside a longer transaction, a new row would hold others up until the commit.
        ELSIF floor_fence IS NOT NULL AND NOT present AND patience = 0 THEN
          INSERT INTO ${entries} (namespace, key, created_at, updated_at, fence) VALUES (ns, entry, t, t, 0) ON CONFLICT DO NOTHING;
          CONTINUE;
        ELSIF floor_fence IS NOT NULL THEN
          e.fence := coalesce(e.fence, 0);
        END IF;
        EXIT WHEN NOT present;
        -- A fenced row must outlive the readers that its fence keeps out.
        e.fence := CASE WHEN condition = 'expired' OR outcome = 'released' THEN e.fence WHEN e.fence IS NOT NULL
          THEN greatest(e.fence, (date_part('epoch', t) * 1e6)::bigint) END;
        expiry := timestamptz 'epoch' + e.fence * interval '1 microsecond' + ${fence_retention};
        IF expiry > t THEN
          UPDATE ${entries} SET value = NULL, claim = NULL, claimed_until = NULL, fence = e.fence, expires_at = expiry
          WHERE namespace = ns AND key = entry;
        ELSE
          forgotten := greatest(forgotten, e.fence);
          PERFORM set_config('pgjcache.deleting', 'on', true);
          DELETE FROM ${entries} WHERE namespace = ns AND key = entry;
          PERFORM set_config('pgjcache.deleting', '', true);
        END IF;
      ELSIF NOT present THEN
        INSERT INTO ${entries} (namespace, key, key_data, value, created_at, updated_at, expires_at, claim, claimed_until)
        VALUES (ns, entry, entry_data, fresh, t, t, expiry, new_claim, new_claim_until)
        ON CONFLICT DO NOTHING;
        CONTINUE WHEN NOT FOUND;
      ELSIF stores THEN
        loaded_at := CASE WHEN action = 'fill' THEN t END;
        UPDATE ${entries} SET
          key_data = entry_data, value = fresh, updated_at = t, expires_at = expiry,
          created_at = CASE WHEN existed THEN created_at ELSE t END, claim = NULL, claimed_until = loaded_at
        WHERE namespace = ns AND key = entry;
      ELSE
        IF floor_fence IS NOT NULL THEN
          e.fence := ${last_write}(e.fence, e.value, e.updated_at, e.claimed_until);
        END IF;
        UPDATE ${entries} SET
          value = CASE WHEN existed THEN value END, expires_at = expiry, fence = e.fence,
          updated_at = CASE WHEN existed THEN updated_at ELSE t END,
          claim = CASE WHEN action = 'touch' THEN claim ELSE new_claim END,
          claimed_until = CASE WHEN action = 'touch' THEN claimed_until ELSE new_claim_until END
        WHERE namespace = ns AND key = entry;
      END IF;
      EXIT;
    END LOOP;

    before := CASE WHEN existed AND (wants_old OR outcome = 'unmet' AND condition <> 'expired') THEN e.value END;
    lapsed := CASE WHEN NOT existed AND outcome NOT IN ('lost', 'unmet', 'busy') THEN e.value END;
    after := CASE WHEN action = 'increment' THEN fresh END;
    remaining := date_part('epoch', expiry - t) * 1e6;
    posted := false;

    IF listeners IS NOT NULL AND (lapsed IS NOT NULL OR outcome IN ('created', 'updated', 'removed')) THEN
      -- The writer's own listeners hear through the table too while earlier events wait there, which keeps each key's events in order.
      IF me = ANY (listeners) THEN
        posted := EXISTS (SELECT FROM ${events} WHERE node = me AND namespace = ns);
      END IF;
      recipients := CASE WHEN posted THEN listeners ELSE array_remove(listeners, me) END;
      last_event := coalesce(${post}(ns, recipients, entry, coalesce(entry_data, e.key_data), outcome, fresh,
        CASE WHEN existed THEN e.value END, lapsed), last_event);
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

  IF forgotten IS NOT NULL THEN
    PERFORM ${forget}(ns, forgotten);
  END IF;
  IF watched AND (reach <> 'nobody' OR last_event <> 0) THEN
    ticket := ${announce}(ns, own, CASE WHEN stores THEN 'w' ELSE 'r' END, hashes, reach, last_event <> 0,
      CASE WHEN awaits_listeners THEN last_event ELSE 0 END, patience = 0);
  END IF;
  outcome := NULL;
  before := NULL;
  lapsed := NULL;
  RETURN NEXT;
END $$;
