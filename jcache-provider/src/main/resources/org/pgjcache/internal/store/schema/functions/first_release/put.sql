-- Stores values for release 0.1.0, which passes the skipped keys to change.
CREATE OR REPLACE FUNCTION ${put}(
  ns text, own bigint, keys text[], key_datas bytea[], vals bytea[], hashes text, create_ttl bigint, update_ttl bigint,
  token bigint, OUT skipped text[], OUT remaining bigint, OUT ticket bigint[]
) LANGUAGE plpgsql AS $$
BEGIN
  SELECT array_agg(keys[r.ordinality]) FILTER (WHERE r.outcome IN ('busy', 'lost')),
    min(r.remaining) FILTER (WHERE r.outcome NOT IN ('busy', 'lost')), max(r.ticket)
  INTO skipped, remaining, ticket
  FROM ${store}(ns, jsonb_build_object('own', own, 'by_row', true), keys, ${parsed_hashes}, array_fill(token, ARRAY[cardinality(keys)]),
    key_datas, vals, create_ttl, update_ttl, CASE token WHEN 0 THEN 'any' ELSE 'claimed' END, NULL, 'unheard') WITH ORDINALITY r;
END $$;
