-- What each node that is in use says of itself, for operators. No guarantee rests on it.
CREATE UNLOGGED TABLE ${node_status} (
  node bigint NOT NULL,
  host text NOT NULL,
  process bigint NOT NULL,
  version text NOT NULL,
  near_hits bigint NOT NULL,
  table_hits bigint NOT NULL,
  misses bigint NOT NULL,
  -- Hashes of the names of its open caches, and of those with a size bound.
  caches bigint[] NOT NULL,
  bounded bigint[] NOT NULL,
  reported_at timestamptz NOT NULL
) WITH (fillfactor = 50);
