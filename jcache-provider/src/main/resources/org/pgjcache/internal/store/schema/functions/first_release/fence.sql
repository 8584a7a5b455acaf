-- Takes or drops a lock in a region for release 0.1.0.
CREATE OR REPLACE FUNCTION ${fence}(
  ns text, own bigint, entry text, hash text, is_mark boolean, holder bigint, taking boolean,
  val bytea, began bigint, ttl bigint, floor_key text,
  OUT stored boolean, OUT clock bigint, OUT remaining bigint, OUT ticket bigint[]
) LANGUAGE plpgsql AS $$
BEGIN
  SELECT bool_or(r.outcome IN ('created', 'updated')), max(r.clock), min(r.remaining), max(r.ticket) INTO stored, clock, remaining, ticket
  FROM ${lock}(ns, jsonb_build_object('own', own, 'by_row', true, 'silent', true), ARRAY[entry], ARRAY[('x' || hash)::bit(64)::bigint],
    ARRAY[holder], ARRAY[CASE WHEN taking THEN 0 ELSE began END], '{}', ARRAY[nullif(val, '')], ttl, ttl, taking, CASE WHEN is_mark THEN 'mark' ELSE 'region' END) r;
END $$;
