-- The notifications of transactions that must not send any themselves; see notify.sql.
CREATE UNLOGGED TABLE ${outbox} (
  xid bigint NOT NULL,
  id bigint GENERATED ALWAYS AS IDENTITY,
  channel text NOT NULL,
  payload text NOT NULL
) WITH (autovacuum_vacuum_cost_delay = 0);
