-- Takes or drops a holder's lock on each key, and empties its row. A key may be given several times.
-- See audience.sql for what all writes have in common. The caller's own listeners hear through the table.
--
-- A row's fence is a time in microseconds since 1970. A value is accepted only from work that began after the fence.
-- A lock puts the fence in the future; its holder is a number whose upper 43 bits are the millisecond at which it lapses.
-- A holder that drops its lock may leave a value, if nobody else has written the key or moved the floor in between.
-- Holder 0 takes and drops a lock in one step.
--
-- target: entry, for a cache's keys; region, for keys that only locks and fills write, and whose source orders those who
--   lock them; or mark, for rows that have a fence and never a value. The floor is the mark that stands for all keys.
CREATE OR REPLACE FUNCTION ${lock}(
  ns text, caller jsonb, keys text[], hashes bigint[], tokens bigint[], begins bigint[], key_datas bytea[], vals bytea[],
  on_create bigint, on_update bigint, taking boolean, target text
) RETURNS TABLE (${write_result})
LANGUAGE plpgsql
SET lock_timeout = '200ms' SET enable_seqscan = off SET jit = off AS $$
DECLARE
  a record;
  listeners bigint[];
  t timestamptz := clock_timestamp();
  entry text;
  holder bigint;
  began bigint;
  since timestamptz;
  e record;
  is_floor boolean;
  intact boolean;
  alone boolean;
  other bigint;
  others bigint[];
  new_fence bigint;
  sole_holder bigint;
  fresh bytea;
  ttl bigint;
  expiry timestamptz;
  reach text := 'nobody';
  last_event bigint;
BEGIN
  posted := true;
  -- A region has no listeners, and most of its unlocks tell nobody.
  IF target = 'entry' THEN
    a := ${audience}(ns, caller, keys);
    listeners := a.listeners;
  END IF;
  FOR i IN 1..cardinality(keys) LOOP
    entry := keys[i];
    holder := tokens[i];
    began := begins[i];
    is_floor := entry = ${floor};
    -- From here to the commit, others would still see the old floor, and could leave a value above the new one.
    IF is_floor THEN
      PERFORM pg_advisory_xact_lock(${barrier}, hashtext(ns || ${floor}));
    END IF;
    LOOP
      SELECT x.value, x.key_data, x.created_at, x.updated_at, x.expires_at, x.claim, x.claimed_until, x.fence, x.holders INTO e
      FROM ${entries} x WHERE x.namespace = ns AND x.key = entry FOR UPDATE;
      -- Clearing a cache that has no floor gives it none.
      EXIT WHEN FOUND OR is_floor AND holder = 0 AND target = 'entry';
      INSERT INTO ${entries} (namespace, key, created_at, updated_at, fence) VALUES (ns, entry, t, t, 0) ON CONFLICT DO NOTHING;
    END LOOP;
    t := clock_timestamp();
    clock := date_part('epoch', t) * 1e6;
    IF e.holders[1] < 0 THEN
      e.expires_at := CASE WHEN e.value IS NOT NULL AND ${outdated}(e.holders) THEN 'epoch' ELSE e.expires_at END;
    END IF;
    existed := e.value IS NOT NULL AND (e.expires_at IS NULL OR e.expires_at > t);
    IF target = 'entry' AND (e.claimed_until > t AND e.claim > 0 OR e.updated_at IS NULL) THEN
      outcome := CASE WHEN is_floor THEN 'absent' ELSE 'busy' END;
      RETURN NEXT;
      CONTINUE;
    END IF;

    others := NULL;
    new_fence := clock;
    FOREACH other IN ARRAY array_remove(e.holders, holder) || CASE WHEN taking THEN holder ELSE 0 END LOOP
      CONTINUE WHEN (other >> 20) * 1000 <= clock;
      others := others || other;
      new_fence := greatest(new_fence, (other >> 20) * 1000);
    END LOOP;
    intact := NOT taking AND (holder = ANY (e.holders)) IS TRUE AND (holder >> 20) * 1000 > clock;
    IF NOT taking AND holder <> 0 THEN
      alone := intact AND (e.claim = holder) IS TRUE;
    ELSIF target = 'entry' THEN
      alone := coalesce(${last_write}(e.fence, e.value, e.updated_at, e.claimed_until), 0) < began;
    ELSE
      -- Where tables are followed, the writer says since when it has known the entry's state.
      alone := others = ARRAY[holder] AND (began = 0 OR e.fence <= began);
    END IF;
    sole_holder := CASE WHEN taking AND alone THEN holder END;

    ttl := CASE WHEN existed THEN on_update ELSE on_create END;
    fresh := CASE WHEN alone AND NOT taking AND ttl <> 0 THEN vals[i] END;
    IF fresh IS NOT NULL THEN
      alone := pg_try_advisory_xact_lock_shared(${barrier}, hashtext(ns || ${floor}));
      since := timestamptz 'epoch' + began * interval '1 microsecond';
      PERFORM FROM ${entries} WHERE namespace = ns AND key = ${floor} AND (claim = holder OR fence < began AND updated_at < since);
      fresh := CASE WHEN FOUND AND alone THEN fresh END;
    END IF;

    -- The expiry is indexed, and a busy row's updates are HOT only while it stays. So in a region a value may lose a
    -- hundredth of its time to live, and a lock keeps the expiry of the value that it emptied.
    IF fresh IS NOT NULL THEN
      outcome := CASE WHEN existed THEN 'updated' ELSE 'created' END;
      expiry := ${expiry_of}(ttl, t, e.expires_at);
      IF target = 'region' AND e.expires_at BETWEEN expiry - (expiry - t) / 100 AND expiry THEN
        expiry := e.expires_at;
      END IF;
      e.key_data := nullif(key_datas[i], '');
      e.created_at := CASE WHEN existed THEN e.created_at ELSE t END;
      remaining := date_part('epoch', expiry - t) * 1e6;
      IF caller ? 'tags' THEN
        others := ${tagged}(caller, others, began);
        remaining := 0;
      END IF;
    ELSE
      outcome := CASE WHEN existed THEN 'removed' ELSE 'absent' END;
      expiry := CASE WHEN NOT is_floor AND target <> 'mark' THEN greatest(
        CASE WHEN target = 'region' AND others IS NOT NULL THEN e.expires_at END,
        timestamptz 'epoch' + new_fence * interval '1 microsecond' + ${fence_retention}) END;
    END IF;
    UPDATE ${entries} SET key_data = e.key_data, value = fresh, created_at = e.created_at, updated_at = t, expires_at = expiry,
      claim = sole_holder, claimed_until = NULL, fence = new_fence, holders = others
    WHERE namespace = ns AND key = entry;

    IF listeners IS NOT NULL THEN
      last_event := coalesce((${post}(ns, NULL, listeners, entry, e.key_data, outcome, fresh,
        CASE WHEN existed THEN e.value END, CASE WHEN NOT existed THEN e.value END)).last_event, last_event);
    END IF;
    -- Nodes copy marks in any state, but no node has a copy of a row that stayed locked and empty.
    reach := CASE
      WHEN reach = 'copies' OR NOT intact OR is_floor OR target = 'mark' OR target = 'entry' AND e.claim IS DISTINCT FROM holder THEN 'copies'
      WHEN target = 'entry' AND fresh IS NOT NULL THEN 'filters'
      ELSE reach
    END;
    RETURN NEXT;
  END LOOP;

  IF reach <> 'nobody' THEN
    IF target <> 'entry' THEN
      a := ${audience}(ns, caller, keys);
    END IF;
    IF a.watched THEN
      ticket := ${invalidate}(ns, caller, CASE WHEN cardinality(vals) > 0 THEN 'w' ELSE 'r' END, hashes, reach, last_event, a.only_holders);
    END IF;
  END IF;
  outcome := NULL;
  RETURN NEXT;
END $$;
