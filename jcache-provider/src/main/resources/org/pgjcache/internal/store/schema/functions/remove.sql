-- Removes each key that meets the condition, which may also be "expired". See audience.sql for what all writes have in common.
CREATE OR REPLACE FUNCTION ${remove}(
  ns text, caller jsonb, keys text[], hashes bigint[], tokens bigint[], condition text, expected bytea
) RETURNS TABLE (${write_result})
LANGUAGE plpgsql
SET lock_timeout = '200ms' SET enable_seqscan = off SET jit = off AS $$
DECLARE
  a record := ${audience}(ns, caller, keys);
  sweeps boolean := condition = 'expired';
  ignores_tags boolean;
  t timestamptz := clock_timestamp();
  -- Null for a key that is still to be dealt with.
  outcomes text[];
  at_once boolean := condition IN ('any', 'expired') AND a.listeners IS NULL AND NOT caller ?| '{old, patience}';
  doomed tid[];
  flag text;
  live text[];
  dead text[];
  has_floor boolean := false;
  written timestamptz;
  forgotten bigint;
  entry text;
  e record;
  step record;
  present boolean;
  reach text := 'nobody';
  last_event bigint;
BEGIN
  IF caller ? 'impatient' THEN
    outcomes := ${pass_over}(ns, keys);
    at_once := at_once AND outcomes IS NULL;
  END IF;
  IF at_once AND NOT sweeps AND NOT caller ? 'silent' THEN
    PERFORM FROM ${entries} WHERE namespace = ns AND key = ${floor};
    has_floor := FOUND;
    at_once := NOT has_floor OR cardinality(keys) > 128;
  END IF;
  -- When nobody needs to know what was there, one statement deletes all the rows that have no claim and no fence.
  IF at_once THEN
    -- In place of a tombstone for each of so many keys, this turns away all the cache's offers whose loads have begun.
    IF has_floor THEN
      PERFORM pg_advisory_xact_lock(${barrier}, hashtext(ns || ${floor}));
    END IF;
    flag := set_config('pgjcache.deleting', 'on', true);
    IF ${on_citus} THEN
      ignores_tags := sweeps OR caller ? 'silent';
      -- Citus must see the keys as a list. Elsewhere a plan made for a small table would match a list against the whole namespace.
      WITH gone AS (
        DELETE FROM ${entries}
        WHERE namespace = ns AND key = ANY (keys) AND claim IS NULL AND fence IS NULL AND (NOT sweeps OR expires_at <= t)
          AND (holders IS NULL OR ignores_tags)
        RETURNING key, value IS NULL OR expires_at <= t AS was_dead, nullif(updated_at, claimed_until) AS written_at)
      SELECT array_agg(key) FILTER (WHERE was_dead IS NOT TRUE), array_agg(key) FILTER (WHERE was_dead), max(written_at)
      INTO live, dead, written FROM gone;
      outcomes := ARRAY(SELECT CASE WHEN k = ANY (live) THEN 'removed' WHEN k = ANY (dead) THEN 'absent' END FROM unnest(keys) AS k);
    ELSE
      -- The rows are locked in the order of their keys, as every writer's are.
      SELECT array_agg(CASE WHEN x.goes THEN x.verdict WHEN x.id IS NULL THEN CASE WHEN sweeps THEN 'unmet' ELSE 'absent' END END ORDER BY i),
        array_agg(x.id) FILTER (WHERE x.goes), max(x.written_at) FILTER (WHERE x.goes)
      INTO outcomes, doomed, written
      FROM unnest(keys) WITH ORDINALITY AS given (k, i) LEFT JOIN LATERAL (
        SELECT ctid AS id, claim IS NULL AND fence IS NULL AND CASE WHEN sweeps THEN expires_at <= t ELSE holders IS NULL OR caller ? 'silent' END AS goes,
          CASE WHEN value IS NULL OR expires_at <= t THEN 'absent' ELSE 'removed' END AS verdict, nullif(updated_at, claimed_until) AS written_at
        FROM ${entries} WHERE namespace = ns AND key = k FOR UPDATE) x ON true;
      IF doomed IS NOT NULL THEN
        DELETE FROM ${entries} WHERE ctid = ANY (doomed);
      END IF;
    END IF;
    IF has_floor OR sweeps OR caller ? 'silent' THEN
      forgotten := date_part('epoch', CASE WHEN has_floor THEN clock_timestamp() ELSE written END) * 1e6;
    END IF;
  END IF;

  FOR i IN 1..cardinality(keys) LOOP
    outcome := outcomes[i];
    existed := outcome = 'removed';
    WHILE outcome IS NULL LOOP
      entry := keys[i];
      SELECT x.value, x.key_data, x.updated_at, x.expires_at, x.claim, x.claimed_until, x.fence, x.holders INTO e
      FROM ${entries} x WHERE x.namespace = ns AND x.key = entry FOR UPDATE;
      present := FOUND;
      t := clock_timestamp();
      IF e.holders[1] < 0 THEN
        e.expires_at := CASE WHEN e.value IS NOT NULL AND ${outdated}(e.holders) THEN 'epoch' ELSE e.expires_at END;
      END IF;
      -- A claim's holder writes as of the moment it claimed.
      existed := e.value IS NOT NULL AND (condition = 'claimed' OR e.expires_at IS NULL OR e.expires_at > t);
      outcome := CASE WHEN sweeps AND (e.expires_at <= t AND (e.claimed_until > t) IS NOT TRUE) IS NOT TRUE THEN 'unmet'
        ELSE ${obstacle}(condition, tokens[i], existed, e.value = expected, e.claim, e.claimed_until > t) END;
      -- The claim stays. Its holder cannot undo this expiry, so what it writes goes with the entry.
      IF outcome = 'busy' AND caller ? 'impatient' THEN
        e.fence := greatest(e.fence, (date_part('epoch', t) * 1e6)::bigint);
        UPDATE ${entries} SET expires_at = 'epoch', fence = e.fence WHERE namespace = ns AND key = entry;
        outcome := 'absent';
        existed := false;
      END IF;
      before := CASE WHEN existed AND (caller ? 'old' OR outcome = 'unmet' AND NOT sweeps) THEN e.value END;
      EXIT WHEN outcome IS NOT NULL;

      step := ${vacate}(ns, caller, entry, present, e.fence, NOT sweeps);
      CONTINUE WHEN NOT step.done;
      forgotten := greatest(forgotten, step.forgotten, CASE WHEN sweeps THEN ${last_write}(NULL, e.value, e.updated_at, e.claimed_until) END);
      outcome := CASE WHEN existed THEN 'removed' ELSE 'absent' END;
      lapsed := CASE WHEN caller ? 'old' AND NOT existed THEN e.value END;
      IF a.listeners IS NOT NULL THEN
        step := ${post}(ns, (caller -> 'me')::bigint, a.listeners, entry, e.key_data, outcome, NULL,
          CASE WHEN existed THEN e.value END, CASE WHEN NOT existed THEN e.value END);
        posted := step.posted;
        last_event := coalesce(step.last_event, last_event);
      END IF;
    END LOOP;
    -- Even if no row was there: the write that removed it may not have been acknowledged yet.
    IF NOT sweeps AND outcome IN ('removed', 'absent') THEN
      reach := 'copies';
    END IF;
    RETURN NEXT;
    before := NULL;
    lapsed := NULL;
    posted := NULL;
  END LOOP;

  IF forgotten IS NOT NULL THEN
    PERFORM ${forget}(ns, forgotten);
  END IF;
  IF a.watched AND (reach <> 'nobody' OR last_event IS NOT NULL) THEN
    ticket := ${invalidate}(ns, caller, 'r', hashes, reach, last_event, a.only_holders);
  END IF;
  outcome := NULL;
  RETURN NEXT;
END $$;
