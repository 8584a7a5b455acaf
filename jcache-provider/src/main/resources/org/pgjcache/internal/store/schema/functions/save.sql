-- Gives a value to a key whose row the caller has locked or found absent, and ends the claim on it. Returns created,
-- updated, or stillborn for a new entry that has expired already. Returns null if another writer has inserted the row meanwhile.
-- kept: the row's fence. loaded_at: the time of the write, if a load makes it.
CREATE OR REPLACE FUNCTION ${save}(
  ns text, caller jsonb, entry text, entry_data bytea, fresh bytea, present boolean, existed boolean, kept bigint,
  t timestamp with time zone, expiry timestamp with time zone, loaded_at timestamp with time zone
) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  IF NOT existed AND expiry <= t THEN
    -- Neither a row nor a lock may keep loads away from this key until the commit. One that has come meanwhile has made a row.
    IF NOT present AND caller ? 'patience' AND current_setting('pgjcache.has_unlisted', true) = 'on' THEN
      PERFORM ${enlist}(ns, ARRAY[entry], true);
      PERFORM FROM ${entries} WHERE namespace = ns AND key = entry;
      IF FOUND THEN
        RETURN NULL;
      END IF;
    END IF;
    RETURN CASE WHEN (${vacate}(ns, caller, entry, present, kept, true)).done THEN 'stillborn' END;
  ELSIF present THEN
    UPDATE ${entries} SET
      key_data = entry_data, value = fresh, updated_at = t, expires_at = expiry,
      created_at = CASE WHEN existed THEN created_at ELSE t END, claim = NULL, claimed_until = loaded_at
    WHERE namespace = ns AND key = entry;
    RETURN CASE WHEN existed THEN 'updated' ELSE 'created' END;
  END IF;
  INSERT INTO ${entries} (namespace, key, key_data, value, created_at, updated_at, expires_at)
  VALUES (ns, entry, entry_data, fresh, t, t, expiry) ON CONFLICT DO NOTHING;
  RETURN CASE WHEN FOUND THEN 'created' END;
END $$;
