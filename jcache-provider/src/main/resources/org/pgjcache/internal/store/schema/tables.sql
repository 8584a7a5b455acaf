-- pgjcache's tables. docs/format.md explains every column.

CREATE TABLE ${meta} (
  format integer NOT NULL,
  -- A crash forgets who held leases, so writers wait this long after one.
  longest_lease interval NOT NULL
);
INSERT INTO ${meta} VALUES (${format}, '0');

-- One row. Its absence reveals that the unlogged tables were emptied.
CREATE UNLOGGED TABLE ${epoch} (
  one boolean PRIMARY KEY DEFAULT true CHECK (one),
  quiet_until timestamptz NOT NULL
);
INSERT INTO ${epoch} VALUES (true, '-infinity');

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
  holders bigint[],
  CONSTRAINT ${entries_pkey} PRIMARY KEY (namespace, key)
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
CREATE INDEX ${entries_expiry} ON ${entries} (expires_at) WHERE expires_at IS NOT NULL;

CREATE UNLOGGED TABLE ${nodes} (
  node bigint NOT NULL,
  session bigint NOT NULL,
  channel text,
  lease_until timestamptz NOT NULL,
  retention interval NOT NULL,
  acked bigint[] NOT NULL,
  CONSTRAINT ${nodes_pkey} PRIMARY KEY (node)
) WITH (fillfactor = 30);

CREATE UNLOGGED TABLE ${subscriptions} (
  namespace text COLLATE "C" NOT NULL,
  node bigint NOT NULL,
  incarnation bigint NOT NULL,
  copies boolean NOT NULL,
  strong boolean NOT NULL,
  filters boolean NOT NULL,
  listens boolean NOT NULL,
  synchronous boolean NOT NULL,
  lost bigint NOT NULL DEFAULT 0,
  CONSTRAINT ${subscriptions_pkey} PRIMARY KEY (namespace, node)
);

CREATE UNLOGGED TABLE ${events} (
  node bigint NOT NULL,
  namespace text COLLATE "C" NOT NULL,
  id bigint GENERATED ALWAYS AS IDENTITY,
  kind text NOT NULL,
  key text NOT NULL,
  key_data bytea,
  value bytea,
  old_value bytea,
  posted_at timestamptz NOT NULL,
  CONSTRAINT ${events_pkey} PRIMARY KEY (node, namespace, id)
) WITH (autovacuum_vacuum_cost_delay = 0, toast.autovacuum_vacuum_cost_delay = 0);
ALTER TABLE ${events} ALTER value SET STORAGE EXTERNAL, ALTER old_value SET STORAGE EXTERNAL;
