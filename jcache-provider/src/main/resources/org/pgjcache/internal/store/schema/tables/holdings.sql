-- The keys that each subscription may have copies of. A node deletes a row only after it has dropped the copy.
CREATE UNLOGGED TABLE ${holdings} (
  -- The key's hash, mixed with that of its namespace.
  key_hash bigint NOT NULL,
  incarnation bigint NOT NULL,
  -- Tells two holdings of one key apart, so that a late withdrawal cannot delete a newer one.
  number integer NOT NULL
) WITH (autovacuum_vacuum_cost_delay = 0);
