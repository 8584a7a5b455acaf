-- The keys that longer transactions have written. Such a write takes effect later than its row says; see overtaken.sql.
CREATE UNLOGGED TABLE ${late_writes} (
  -- The hashes of the namespace and of the key. That of the floor stands for all keys, and 0 for all caches.
  cache bigint NOT NULL,
  key_hash bigint NOT NULL,
  -- When the transaction was first seen to have committed, and infinity until then.
  seen_at timestamptz NOT NULL,
  -- It is 0 in the one row for each cache that stands for all its forgotten writes.
  xid bigint NOT NULL
) WITH (autovacuum_vacuum_cost_delay = 0);
