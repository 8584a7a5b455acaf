-- Makes a TRUNCATE of the nodes or the subscriptions look like a crash. Writers no longer know who has copies, so they
-- must wait out a quiet time, and every node must start afresh.
CREATE OR REPLACE FUNCTION ${end_epoch}() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
  PERFORM pg_notify(channel, '0 0 f ') FROM ${nodes} WHERE channel IS NOT NULL;
  -- Either table alone would tell a node that it has missed nothing.
  IF TG_ARGV[0] = 'nodes' THEN
    DELETE FROM ${subscriptions};
  ELSE
    DELETE FROM ${nodes};
  END IF;
  DELETE FROM ${epoch};
  RETURN NULL;
EXCEPTION WHEN undefined_table THEN
  -- Restoring the lost table ends the epoch too.
  RETURN NULL;
END $$;
