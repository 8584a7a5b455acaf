-- Ends a write: has those who must hear of it notified, and returns its ticket as notify.sql does. Most writes are of
-- keys that no other node holds, and end here. The writer has locked its rows, so nobody can begin to hold them unseen;
-- see hold.sql.
--
-- kind: w if keys may have been created, else r.
-- reach: copies, filters or nobody. With no hashes, every node that has copies is asked to catch up.
-- last_event: the last one that the write has queued, or null.
-- only_holders: whether all other subscribers hear only of the keys that they hold.
-- A negated "own" subscription is notified too, and waited for even if it is not strong.
CREATE OR REPLACE FUNCTION ${invalidate}(
  ns text, caller jsonb, kind text, hashes bigint[], reach text, last_event bigint, only_holders boolean
) RETURNS bigint[] LANGUAGE plpgsql AS $$
DECLARE
  own bigint := caller -> 'own';
  salt bigint := hashtextextended(ns, 0);
BEGIN
  IF ${on_citus} THEN
    PERFORM pg_advisory_xact_lock_shared(${barrier} + 1, hashtext(ns) # (h & 31)::integer) FROM unnest(hashes) AS h;
  END IF;
  IF only_holders THEN
    PERFORM FROM ${epoch} WHERE quiet_until < statement_timestamp() AND NOT EXISTS (
      SELECT FROM (SELECT unnest(hashes) AS h) given,
        LATERAL (SELECT FROM ${holdings} WHERE key_hash = h # salt AND incarnation <> own OFFSET 0) held);
    IF FOUND THEN
      RETURN NULL;
    END IF;
  END IF;
  RETURN ${notify}(ns, caller, kind, hashes, reach, last_event);
END $$;
