-- Takes or drops a lock in a region for release 0.1.0.
CREATE OR REPLACE FUNCTION ${fence}(
  ns text, own bigint, entry text, hash text, is_mark boolean, holder bigint, taking boolean,
  val bytea, began bigint, ttl bigint, floor_key text,
  OUT stored boolean, OUT clock bigint, OUT remaining bigint, OUT ticket bigint[]
) LANGUAGE plpgsql AS $$
DECLARE
  caller jsonb := jsonb_build_object('own', own, 'by_row', true, 'silent', true);
  hashes bigint[] := ARRAY[('x' || hash)::bit(64)::bigint];
  vals bytea[] := array_remove(ARRAY[nullif(val, '')], NULL);
  of_marks boolean := is_mark OR entry = ${floor};
BEGIN
  SELECT bool_or(r.outcome = 'created'), max(r.clock), min(r.remaining), max(r.ticket) INTO stored, clock, remaining, ticket
  FROM (
    SELECT * FROM ${lock}(ns, caller, ARRAY[entry], hashes, ARRAY[holder], '{0}', of_marks) WHERE taking
    UNION ALL SELECT * FROM ${unlock}(ns, caller, ARRAY[entry], hashes, ARRAY[holder], ARRAY[began], vals, ttl, of_marks) WHERE NOT taking) r;
END $$;
