CREATE UNLOGGED TABLE ${entries} (
  namespace text COLLATE "C" NOT NULL,
  key text COLLATE "C" NOT NULL,
  key_data bytea,
  value bytea,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
  expires_at timestamptz,
  claim bigint,
  claimed_until timestamptz,
  fence bigint,
  holders bigint[]
) WITH (
  -- Free space on each page keeps updates HOT; values that fit a page stay on it.
  fillfactor = 80,
  toast_tuple_target = 8160,
  autovacuum_vacuum_scale_factor = 0.05,
  autovacuum_vacuum_cost_delay = 0,
  toast.autovacuum_vacuum_scale_factor = 0.05,
  toast.autovacuum_vacuum_cost_delay = 0
);
-- Clients compress.
ALTER TABLE ${entries} ALTER value SET STORAGE EXTERNAL;
