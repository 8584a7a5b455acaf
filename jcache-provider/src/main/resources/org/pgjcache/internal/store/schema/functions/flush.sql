-- A DELETE or TRUNCATE from outside pgjcache makes every node drop all its copies.
CREATE OR REPLACE FUNCTION ${flush}() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM pg_advisory_xact_lock_shared(${barrier}, 0);
  PERFORM pg_notify(channel, '0 0 f ') FROM ${nodes} WHERE channel IS NOT NULL;
  RETURN NULL;
END $$;
