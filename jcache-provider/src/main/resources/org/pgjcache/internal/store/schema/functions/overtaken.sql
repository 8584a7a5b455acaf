-- Returns whether a longer transaction is writing a key, or may have committed such a write since a load began.
--
-- The load must have a claim or the key's lock already. A transaction that comes later then finds the load's row. One that
-- came earlier still has its lock, or else has committed a late write.
CREATE OR REPLACE FUNCTION ${overtaken}(ns text, entry text, since timestamp with time zone) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
  IF NOT ${is_free}(ns, entry) OR ${is_enlisted}(ns, ${floor}) THEN
    RETURN true;
  END IF;
  -- A crash loses the late writes, and spares the claims and the floor in a logged table.
  RETURN EXISTS (SELECT FROM ${late_writes} WHERE cache = hashtextextended(ns, 0) AND key_hash = hashtextextended(entry, 0) AND seen_at >= since)
    OR EXISTS (SELECT FROM ${late_writes} WHERE cache IN (hashtextextended(ns, 0), 0) AND key_hash = hashtextextended(${floor}, 0) AND seen_at >= since)
    OR NOT EXISTS (SELECT FROM ${epoch} WHERE quiet_until < since OR quiet_until - (SELECT max(longest_lease) FROM ${meta}) < since);
END $$;
