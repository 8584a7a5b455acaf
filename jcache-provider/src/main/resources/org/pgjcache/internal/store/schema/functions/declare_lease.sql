-- Records, durably, that a node is about to hold leases of this length.
CREATE OR REPLACE FUNCTION ${declare_lease}(millis integer) RETURNS boolean
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
  -- Writers would not know how long to wait for a lease that went unrecorded.
  IF NOT EXISTS (SELECT FROM ${meta}) THEN
    RAISE 'pgjcache''s meta row is missing. Have an administrator run: pgjcache setup';
  END IF;
  PERFORM ${revive}();
  PERFORM set_config('synchronous_commit', 'on', true);
  UPDATE ${meta} SET longest_lease = millis * interval '1 ms'
  WHERE longest_lease < millis * interval '1 ms' AND millis <= 60000;
  RETURN true;
END $$;
