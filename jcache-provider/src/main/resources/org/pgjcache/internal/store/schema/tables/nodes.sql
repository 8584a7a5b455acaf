CREATE UNLOGGED TABLE ${nodes} (
  node bigint NOT NULL,
  session bigint NOT NULL,
  channel text,
  lease_until timestamptz NOT NULL,
  retention interval NOT NULL,
  acked bigint[] NOT NULL
) WITH (fillfactor = 30);
