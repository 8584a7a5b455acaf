CREATE UNLOGGED TABLE ${events} (
  node bigint NOT NULL,
  namespace text COLLATE "C" NOT NULL,
  id bigint GENERATED ALWAYS AS IDENTITY,
  kind text NOT NULL,
  key text NOT NULL,
  key_data bytea,
  value bytea,
  old_value bytea,
  posted_at timestamptz NOT NULL
) WITH (autovacuum_vacuum_cost_delay = 0, toast.autovacuum_vacuum_cost_delay = 0);
ALTER TABLE ${events} ALTER value SET STORAGE EXTERNAL, ALTER old_value SET STORAGE EXTERNAL;
