-- Begins a write: finds the nodes that listen, whether anyone at all may have to be told, and whether those can only be
-- nodes that hold the keys.
--
-- What follows holds for every function that writes entries.
--
-- It takes keys in order, with a hash and a token for each. It returns a row for each key, and a last one with only the
-- ticket. Its short lock_timeout hands a blocked connection back to the pool, and the client tries again. Its planner
-- settings keep a plan made for an empty table from scanning a full one. It copies an array's element to a variable before
-- a statement uses it: for a subscript Citus sends the whole array to the worker, and in an UPDATE it may crash.
--
-- It reports no time remaining for a tagged entry, of which the writer must keep no copy.
--
-- It first takes a shared advisory lock on the namespace, and only then looks for subscribers. Nobody takes that lock
-- exclusively: a new subscriber watches pg_locks until the writers that may have missed it are gone.
--
-- The caller is described by an object, in which only "own" is required:
--   own       its subscription, which it keeps right by itself, or 0
--   me        its node, if it gives events to its own listeners itself
--   patience  inside a longer transaction, how many milliseconds to wait for a row
--   may_wait  enlist.sql has found that it may have to
--   impatient it waits for nobody: a key that a longer transaction is writing is busy, and a claimed one expires
--   old       it wants the values that were there before
--   silent    no listener is to hear of the write
--   tags      the numbers of the tags that its values get; see tagged.sql
--   as_of     the time from which those values date, if it is not that of the write
--   shared    its keys may be those of several callers
--   by_row    it can see acknowledgements only in the nodes' rows, as release 0.1.0 does
CREATE OR REPLACE FUNCTION ${audience}(
  ns text, caller jsonb, keys text[], OUT listeners bigint[], OUT watched boolean, OUT only_holders boolean
) LANGUAGE plpgsql AS $$
DECLARE
  barred text := pg_advisory_xact_lock_shared(${barrier}, hashtext(ns));
BEGIN
  IF caller ? 'patience' THEN
    barred := set_config('lock_timeout', caller ->> 'patience', true);
    INSERT INTO ${late_writes} (cache, key_hash, seen_at, xid)
    SELECT hashtextextended(ns, 0), hashtextextended(k, 0), 'infinity', pg_current_xact_id()::text::bigint FROM unnest(keys) AS k
    ON CONFLICT DO NOTHING;
  END IF;
  SELECT bool_and(NOT listens AND NOT filters AND incarnation >= ${first_by_key}) INTO only_holders
  FROM ${subscriptions} WHERE namespace = ns AND (incarnation <> (caller -> 'own')::bigint OR listens);
  IF only_holders THEN
    watched := true;
    RETURN;
  ELSIF only_holders IS NULL THEN
    PERFORM FROM ${epoch} WHERE quiet_until < statement_timestamp();
    watched := NOT FOUND;
    RETURN;
  END IF;
  watched := true;
  SELECT array_agg(node) INTO listeners FROM ${subscriptions} WHERE namespace = ns AND listens AND NOT caller ? 'silent';
  -- On Citus a worker frees a row before this transaction's events commit, and the next writer's could overtake them.
  IF listeners IS NOT NULL AND ${on_citus} THEN
    PERFORM pg_advisory_xact_lock(hashtextextended(ns || k, 0)) FROM unnest(keys) AS k;
  END IF;
END $$;
