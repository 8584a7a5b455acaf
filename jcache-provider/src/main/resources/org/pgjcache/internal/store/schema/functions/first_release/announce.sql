-- The functions in this folder are those that nodes of release 0.1.0 call. Each only passes its call on.
-- Those nodes give hashes as 16 hexadecimal digits a key.
CREATE OR REPLACE FUNCTION ${announce}(
  ns text, own bigint, kind text, hashes text, reach text, mailed boolean, last_event bigint, waits boolean
) RETURNS bigint[] LANGUAGE plpgsql AS $$
BEGIN
  RETURN ${invalidate}(ns, jsonb_build_object('own', own, 'by_row', true), kind, ${parsed_hashes}, reach, nullif(last_event, 0), false);
END $$;
