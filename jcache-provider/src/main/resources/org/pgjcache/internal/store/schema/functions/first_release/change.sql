-- Passes any other write of release 0.1.0 to the function that does that job.
CREATE OR REPLACE FUNCTION ${change}(
  ns text, own bigint, me bigint, action text, condition text, keys text[], key_datas bytea[], vals bytea[], hashes text,
  expected bytea, operand bigint, token bigint, create_ttl bigint, update_ttl bigint, deadline bigint,
  wants_old boolean, silent boolean, patience integer
) RETURNS TABLE (outcome text, existed boolean, before bytea, lapsed bytea, after bytea, remaining bigint, posted boolean, ticket bigint[])
LANGUAGE plpgsql AS $$
DECLARE
  caller jsonb := jsonb_strip_nulls(jsonb_build_object('own', own, 'by_row', true, 'me', nullif(me, 0),
    'patience', nullif(patience, 0), 'may_wait', nullif(patience, 0), 'old', nullif(wants_old, false), 'silent', nullif(silent, false)));
  numbers bigint[] := ${parsed_hashes};
  tokens bigint[] := array_fill(token, ARRAY[cardinality(keys)]);
  on_create bigint := CASE deadline WHEN 0 THEN create_ttl ELSE least(-deadline, -3) END;
  on_update bigint := CASE deadline WHEN 0 THEN update_ttl ELSE on_create END;
BEGIN
  RETURN QUERY SELECT r.outcome, r.existed, r.before, r.lapsed, r.after, r.remaining, r.posted, r.ticket FROM (
    SELECT * FROM ${store}(ns, caller, keys, numbers, tokens, key_datas, vals, on_create, on_update, condition, expected,
      CASE action WHEN 'fill' THEN 'fill' ELSE 'put' END) WHERE action IN ('store', 'fill')
    UNION ALL SELECT * FROM ${remove}(ns, caller, keys, numbers, tokens, condition, expected) WHERE action = 'delete'
    UNION ALL SELECT * FROM ${increment}(ns, caller, keys, numbers, array_fill(operand, ARRAY[cardinality(keys)]), key_datas, on_create, on_update)
      WHERE action = 'increment'
    UNION ALL SELECT * FROM ${claim}(ns, caller, keys, tokens, key_datas, condition, operand) WHERE action = 'claim'
    UNION ALL SELECT * FROM ${retime}(ns, caller, keys, numbers, tokens, condition, CASE action WHEN 'release' THEN -2 ELSE on_update END, action = 'touch')
      WHERE action IN ('retime', 'touch', 'release')) r;
END $$;
