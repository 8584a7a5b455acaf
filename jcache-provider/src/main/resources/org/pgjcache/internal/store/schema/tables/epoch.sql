-- One row. Its absence reveals that the unlogged tables were emptied.
CREATE UNLOGGED TABLE ${epoch} (
  one boolean PRIMARY KEY DEFAULT true CHECK (one),
  quiet_until timestamptz NOT NULL
);
