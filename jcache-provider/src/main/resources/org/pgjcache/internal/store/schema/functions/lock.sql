-- Takes a holder's lock on each key of a region, or on each mark, and empties its row. A key may be given several times.
-- See audience.sql for what all writes have in common.
--
-- A row's fence is a time in microseconds since 1970. A value is accepted only from work that began after the fence.
-- A lock puts the fence in the future; its holder is a number whose upper 43 bits are the millisecond at which it lapses.
-- The row's claim names a holder for as long as nobody else has had to do with the key. Only that one may leave a value.
--
-- begins: where tables are followed, since when the writer has known the entry's state, and otherwise 0.
-- of_marks: whether the rows have a fence and never a value. The floor is the mark that stands for all keys.
CREATE OR REPLACE FUNCTION ${lock}(
  ns text, caller jsonb, keys text[], hashes bigint[], tokens bigint[], begins bigint[], of_marks boolean
) RETURNS TABLE (${write_result})
LANGUAGE plpgsql
SET lock_timeout = '200ms' SET enable_seqscan = off SET jit = off AS $$
DECLARE
  a record;
  t timestamptz := clock_timestamp();
  entry text;
  holder bigint;
  known_since bigint;
  lapse bigint;
  expiry timestamptz;
BEGIN
  clock := date_part('epoch', t) * 1e6;
  outcome := 'absent';
  FOR i IN 1..cardinality(keys) LOOP
    entry := keys[i];
    holder := tokens[i];
    known_since := least(clock, nullif(begins[i], 0));
    lapse := greatest(clock, (holder >> 20) * 1000);
    IF NOT of_marks THEN
      expiry := timestamptz 'epoch' + lapse * interval '1 microsecond' + ${fence_retention};
    ELSIF entry = ${floor} THEN
      -- From here to the commit, others would still see the old floor, and could leave a value above the new one.
      PERFORM pg_advisory_xact_lock(${barrier}, hashtext(ns || ${floor}));
    END IF;
    INSERT INTO ${entries} AS x (namespace, key, created_at, updated_at, expires_at, claim, fence, holders)
    VALUES (ns, entry, t, t, expiry, holder, lapse, ARRAY[holder])
    ON CONFLICT ON CONSTRAINT ${entries_pkey} DO UPDATE SET
      value = NULL,
      updated_at = greatest(x.updated_at, t),
      -- The expiry is indexed, and a busy row's updates are HOT only while it stays.
      expires_at = CASE WHEN x.expires_at > expiry THEN x.expires_at ELSE expiry END,
      claim = CASE WHEN x.fence <= known_since THEN holder END,
      claimed_until = NULL,
      fence = greatest(x.fence, lapse),
      holders = x.holders || holder;
    RETURN NEXT;
  END LOOP;

  a := ${audience}(ns, caller, keys);
  IF a.watched THEN
    ticket := ${invalidate}(ns, caller, 'r', hashes, 'copies', NULL, a.only_holders);
  END IF;
  outcome := NULL;
  RETURN NEXT;
END $$;
