-- Empties a key whose row the caller has locked or found absent. A row stays as a tombstone for as long as its fence
-- keeps loads out; offer.sql says what that is for. Returns false if another writer has inserted the row meanwhile, and
-- a time that the caller must pass to forget, once it has locked all its rows.
-- is_write: whether this changes the entry, rather than tidying it away.
CREATE OR REPLACE FUNCTION ${vacate}(
  ns text, caller jsonb, entry text, present boolean, kept bigint, is_write boolean, OUT done boolean, OUT forgotten bigint
) LANGUAGE plpgsql AS $$
DECLARE
  t timestamptz := clock_timestamp();
  expiry timestamptz;
BEGIN
  done := true;
  -- Inside a longer transaction, a new row would hold others up until the commit.
  IF is_write AND kept IS NULL AND (present OR NOT caller ? 'patience') THEN
    SELECT 0 INTO kept FROM ${entries} WHERE namespace = ns AND key = ${floor};
  END IF;
  IF is_write AND kept IS NOT NULL THEN
    kept := greatest(kept, (date_part('epoch', t) * 1e6)::bigint);
  END IF;
  expiry := timestamptz 'epoch' + kept * interval '1 microsecond' + ${fence_retention};
  IF present AND expiry > t THEN
    UPDATE ${entries} SET value = NULL, claim = NULL, claimed_until = NULL, fence = kept, expires_at = expiry
    WHERE namespace = ns AND key = entry;
  ELSIF present THEN
    forgotten := kept;
    PERFORM set_config('pgjcache.deleting', 'on', true);
    DELETE FROM ${entries} WHERE namespace = ns AND key = entry;
    PERFORM set_config('pgjcache.deleting', '', true);
  ELSIF kept IS NOT NULL THEN
    INSERT INTO ${entries} (namespace, key, created_at, updated_at, expires_at, fence) VALUES (ns, entry, t, t, expiry, kept)
    ON CONFLICT DO NOTHING;
    done := FOUND;
  END IF;
END $$;
