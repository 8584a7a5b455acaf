-- Gives each key that meets the condition a new lifetime, and ends the claim on it. Keeping the lifetime thus releases a claim.
-- See audience.sql for what all writes have in common.
-- for_read: whether a read asks for this, which neither waits for a claim nor ends one.
CREATE OR REPLACE FUNCTION ${retime}(
  ns text, caller jsonb, keys text[], hashes bigint[], tokens bigint[], condition text, lifetime bigint, for_read boolean
) RETURNS TABLE (${write_result})
LANGUAGE plpgsql
SET lock_timeout = '200ms' SET enable_seqscan = off SET jit = off AS $$
DECLARE
  a record := ${audience}(ns, caller || '{"silent": true}', keys);
  t timestamptz;
  entry text;
  e record;
  expiry timestamptz;
  shortened boolean := false;
  forgotten bigint;
BEGIN
  FOR i IN 1..cardinality(keys) LOOP
    entry := keys[i];
    SELECT x.value, x.expires_at, x.claim, x.claimed_until, x.fence, x.holders INTO e
    FROM ${entries} x WHERE x.namespace = ns AND x.key = entry FOR UPDATE;
    t := clock_timestamp();
    IF e.holders[1] < 0 THEN
      e.expires_at := CASE WHEN e.value IS NOT NULL AND ${outdated}(e.holders) THEN 'epoch' ELSE e.expires_at END;
    END IF;
    -- A claim's holder writes as of the moment it claimed.
    existed := e.value IS NOT NULL AND (condition = 'claimed' OR e.expires_at IS NULL OR e.expires_at > t);
    outcome := ${obstacle}(condition, tokens[i], existed, NULL, e.claim, e.claimed_until > t AND NOT for_read);
    IF outcome IS NULL AND existed THEN
      -- An entry that has been outdated since the claim stays so.
      expiry := CASE WHEN e.expires_at = 'epoch' THEN e.expires_at ELSE ${expiry_of}(lifetime, t, e.expires_at) END;
      outcome := CASE WHEN expiry < coalesce(e.expires_at, 'infinity') THEN 'shortened' ELSE 'extended' END;
      shortened := shortened OR outcome = 'shortened';
      UPDATE ${entries} SET expires_at = expiry, claim = CASE WHEN for_read THEN claim END, claimed_until = CASE WHEN for_read THEN claimed_until END
      WHERE namespace = ns AND key = entry;
    ELSIF outcome IS NULL THEN
      outcome := 'released';
      forgotten := greatest(forgotten, (${vacate}(ns, caller, entry, true, e.fence, false)).forgotten);
    END IF;
    before := CASE WHEN existed AND caller ? 'old' THEN e.value END;
    RETURN NEXT;
  END LOOP;

  IF forgotten IS NOT NULL THEN
    PERFORM ${forget}(ns, forgotten);
  END IF;
  IF a.watched AND shortened THEN
    ticket := ${invalidate}(ns, caller, 'r', hashes, 'copies', NULL, a.only_holders);
  END IF;
  outcome := NULL;
  before := NULL;
  RETURN NEXT;
END $$;
