-- Precedes a remove that must not wait for a longer transaction; see enlist.sql. Returns an outcome for each key that the
-- remove has to leave alone and null for the others, or just null if no transaction may be writing any of them.
CREATE OR REPLACE FUNCTION ${pass_over}(ns text, keys text[]) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
  outcomes text[];
  present integer[];
  entry text;
BEGIN
  IF NOT EXISTS (SELECT FROM unnest(array_prepend(chr(1) || 'unlisted', keys)) AS k WHERE ${is_enlisted}(ns, k)) THEN
    RETURN NULL;
  END IF;
  -- A tombstone might wait for the transaction's row. What that row holds is not served, as the cache follows tables.
  IF EXISTS (SELECT FROM unnest(keys) AS k
      WHERE (SELECT num_nonnulls(value, claim, holders) > 0 FROM ${entries} WHERE namespace = ns AND key = k) IS NOT TRUE) THEN
    present := ${sift}(ns, keys);
  END IF;
  FOR i IN 1..cardinality(keys) LOOP
    entry := keys[i];
    IF i - 1 <> ALL (present) THEN
      outcomes[i] := 'absent';
    ELSE
      PERFORM FROM ${entries} WHERE namespace = ns AND key = entry FOR UPDATE SKIP LOCKED;
      outcomes[i] := CASE WHEN NOT FOUND THEN 'busy' END;
    END IF;
  END LOOP;
  RETURN outcomes;
END $$;
