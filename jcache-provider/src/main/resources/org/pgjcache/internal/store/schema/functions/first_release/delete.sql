-- Removes keys for release 0.1.0, which passes the skipped ones to change.
CREATE OR REPLACE FUNCTION ${delete}(
  ns text, own bigint, keys text[], hashes text, only_expired boolean, silent boolean,
  OUT skipped text[], OUT live text[], OUT expired text[], OUT ticket bigint[]
) LANGUAGE plpgsql AS $$
BEGIN
  SELECT array_agg(keys[r.ordinality]) FILTER (WHERE r.outcome = 'busy'), array_agg(keys[r.ordinality]) FILTER (WHERE r.outcome = 'removed'),
    array_agg(keys[r.ordinality]) FILTER (WHERE r.outcome = 'absent'), max(r.ticket)
  INTO skipped, live, expired, ticket
  FROM ${remove}(ns, jsonb_strip_nulls(jsonb_build_object('own', own, 'by_row', true, 'silent', nullif(silent, false))), keys, ${parsed_hashes},
    array_fill(0::bigint, ARRAY[cardinality(keys)]), CASE WHEN only_expired THEN 'expired' ELSE 'any' END, NULL) WITH ORDINALITY r;
END $$;
