-- Starts a new epoch after a crash, with a quiet time in which forgotten leases run out.
CREATE OR REPLACE FUNCTION ${revive}() RETURNS boolean
LANGUAGE sql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
  INSERT INTO ${epoch} SELECT true, clock_timestamp() + longest_lease FROM ${meta} ON CONFLICT DO NOTHING;
  SELECT true;
$$;
