-- How far the change log has been turned into evictions, for each cache or part of a region that follows tables.
CREATE UNLOGGED TABLE ${cursors} (
  id bigint NOT NULL,
  -- Tells the row from an earlier one that fell behind and was dropped.
  birth bigint NOT NULL,
  -- A hash of the log's generation and of the tables' shapes. Under any other, changes may have gone unlogged.
  basis bigint NOT NULL,
  -- Every change that it shows has been evicted, and every node has heard, but for the withheld keys.
  snapshot pg_snapshot NOT NULL,
  -- Outdated keys that open transactions had. No node serves them until it has evicted them.
  withheld text[] NOT NULL,
  -- Running transactions that may have changed the tables unlogged.
  suspects xid8[] NOT NULL,
  sources bigint[] NOT NULL,
  -- The schema and the name of each.
  tables text[] NOT NULL,
  behind_since timestamptz
) WITH (fillfactor = 50, autovacuum_vacuum_cost_delay = 0);
