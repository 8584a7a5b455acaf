-- Precedes a remove that must not wait for a longer transaction; see enlist.sql. Returns an outcome for each key that the
-- remove has to leave alone and null for the others, or just null if there is no such key.
CREATE OR REPLACE FUNCTION ${pass_over}(ns text, keys text[]) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
  outcomes text[];
  present integer[];
  entry text;
BEGIN
  -- Some transaction has rows that no advisory lock shows. A tombstone might wait for one that it has inserted.
  IF ${is_enlisted}(ns, chr(1) || 'unlisted') THEN
    present := ${sift}(ns, keys);
  END IF;
  FOR i IN 1..cardinality(keys) LOOP
    entry := keys[i];
    IF ${is_enlisted}(ns, entry) THEN
      outcomes[i] := 'busy';
    ELSIF i - 1 <> ALL (present) THEN
      outcomes[i] := 'absent';
    ELSIF present IS NOT NULL THEN
      PERFORM FROM ${entries} WHERE namespace = ns AND key = entry FOR UPDATE SKIP LOCKED;
      outcomes[i] := CASE WHEN NOT FOUND THEN 'busy' END;
    END IF;
  END LOOP;
  RETURN outcomes;
END $$;
