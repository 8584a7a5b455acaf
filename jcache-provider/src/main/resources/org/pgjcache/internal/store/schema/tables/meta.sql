CREATE TABLE ${meta} (
  format integer NOT NULL,
  -- A crash forgets who held leases, so writers wait this long after one.
  longest_lease interval NOT NULL
);
