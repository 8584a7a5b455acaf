-- Precedes a write inside a longer transaction. Returns whether the write can be expected to wait for nobody, and so
-- needs no savepoint to be undone to.
--
-- The transaction shows what it is writing by a shared advisory lock on each key, as others cannot see the rows that it
-- has not committed. Claims and loads keep away from such a key. The server's lock table is small, so only a
-- transaction's first keys get a lock. After that, a remove takes the floor's, which stands for all keys. A write that
-- stores needs none to keep loads away, since it has a row. One more lock says that the transaction has such rows.
CREATE OR REPLACE FUNCTION ${enlist}(ns text, keys text[], removes boolean) RETURNS boolean
LANGUAGE plpgsql
SET enable_seqscan = off SET jit = off AS $$
DECLARE
  most CONSTANT integer := 48;
  locked integer := coalesce(nullif(current_setting('pgjcache.keys_locked', true), ''), '0')::integer + cardinality(keys);
  unlisted CONSTANT text := chr(1) || 'unlisted';
  entry text;
  done text;
BEGIN
  IF locked <= most AND keys <> ARRAY[${floor}] THEN
    -- An assignment is quicker to start than PERFORM.
    done := set_config('pgjcache.keys_locked', locked::text, true);
    FOREACH entry IN ARRAY keys LOOP
      done := pg_advisory_xact_lock_shared(${key_lock}, hashtext(ns || entry));
    END LOOP;
  ELSE
    done := set_config('pgjcache.has_unlisted', 'on', true);
    PERFORM pg_advisory_xact_lock_shared(${key_lock}, hashtext(ns || unlisted));
    IF removes THEN
      PERFORM pg_advisory_xact_lock_shared(${key_lock}, hashtext(ns || ${floor}));
      -- Waits for the offers that have not seen that lock. Undoing the block lets later ones in again.
      BEGIN
        PERFORM pg_advisory_xact_lock(${barrier}, hashtext(ns || ${floor}));
        RAISE transaction_rollback;
      EXCEPTION WHEN transaction_rollback THEN
        NULL;
      END;
    END IF;
  END IF;
  IF cardinality(keys) > most OR ${on_citus} OR NOT ${is_free}(ns, unlisted) THEN
    RETURN false;
  END IF;
  -- This block writes nothing, so it takes no transaction id.
  BEGIN
    LOCK TABLE ${entries}, ${events}, ${outbox}, ${late_writes} IN ROW EXCLUSIVE MODE NOWAIT;
    FOREACH entry IN ARRAY keys LOOP
      PERFORM FROM ${entries} WHERE namespace = ns AND key = entry AND claim IS NOT NULL AND claimed_until > clock_timestamp();
      IF FOUND OR NOT ${is_free}(ns, entry) THEN
        RETURN false;
      END IF;
    END LOOP;
  EXCEPTION WHEN OTHERS THEN
    RETURN false;
  END;
  RETURN true;
END $$;
