-- Gives a cache the floor that offers need, unless it has one. From then on its removes leave tombstones.
--
-- Changes from before the floor are unknown, so it stands at the present. But a node that has only just opened an empty
-- cache takes it to be new, which lets the transaction that first uses a cache fill it.
CREATE OR REPLACE FUNCTION ${lay_floor}(ns text, just_opened boolean) RETURNS boolean
LANGUAGE plpgsql
SET lock_timeout = '200ms' SET enable_seqscan = off SET jit = off AS $$
DECLARE
  t timestamptz := clock_timestamp();
  clock bigint;
BEGIN
  PERFORM FROM ${entries} WHERE namespace = ns AND key = ${floor};
  IF FOUND THEN
    RETURN false;
  END IF;
  PERFORM FROM ${entries} WHERE namespace = ns LIMIT 1;
  IF just_opened AND NOT FOUND THEN
    t := least(t, (SELECT greatest(quiet_until, t - ${fence_retention}) FROM ${epoch}));
  END IF;
  clock := date_part('epoch', t) * 1e6;
  INSERT INTO ${entries} (namespace, key, created_at, updated_at, fence) VALUES (ns, ${floor}, t, t, clock) ON CONFLICT DO NOTHING;
  RETURN true;
END $$;
