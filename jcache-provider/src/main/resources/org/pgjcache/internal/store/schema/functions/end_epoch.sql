-- Makes a TRUNCATE of the nodes, subscriptions or holdings look like a crash. Writers no longer know who has copies, so
-- they must wait out a quiet time, and every node must start afresh.
CREATE OR REPLACE FUNCTION ${end_epoch}() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
  PERFORM pg_notify(channel, '0 0 f ') FROM ${nodes} WHERE channel IS NOT NULL;
  -- Either of these tables would tell a node that it has missed nothing.
  IF TG_ARGV[0] <> 'subscriptions' THEN
    DELETE FROM ${subscriptions};
  END IF;
  IF TG_ARGV[0] <> 'nodes' THEN
    DELETE FROM ${nodes};
  END IF;
  DELETE FROM ${epoch};
  RETURN NULL;
EXCEPTION WHEN undefined_table THEN
  -- Restoring the lost table ends the epoch too.
  RETURN NULL;
END $$;
