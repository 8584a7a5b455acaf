-- Gives every row an owner, and lets each role see only its own. Rows that are there go to the role that runs this.
ALTER TABLE ${entries} ADD owner name NOT NULL DEFAULT current_user, DROP CONSTRAINT ${entries_pkey},
  ADD CONSTRAINT ${entries_pkey} PRIMARY KEY (owner, namespace, key), ENABLE ROW LEVEL SECURITY;
ALTER TABLE ${nodes} ADD owner name NOT NULL DEFAULT current_user, DROP CONSTRAINT ${nodes_pkey},
  ADD CONSTRAINT ${nodes_pkey} PRIMARY KEY (owner, node), ENABLE ROW LEVEL SECURITY;
ALTER TABLE ${subscriptions} ADD owner name NOT NULL DEFAULT current_user, DROP CONSTRAINT ${subscriptions_pkey},
  ADD CONSTRAINT ${subscriptions_pkey} PRIMARY KEY (owner, namespace, node), ENABLE ROW LEVEL SECURITY;
ALTER TABLE ${events} ADD owner name NOT NULL DEFAULT current_user, DROP CONSTRAINT ${events_pkey},
  ADD CONSTRAINT ${events_pkey} PRIMARY KEY (owner, node, namespace, id), ENABLE ROW LEVEL SECURITY;
CREATE POLICY own_rows ON ${entries} USING (owner = current_user);
CREATE POLICY own_rows ON ${nodes} USING (owner = current_user);
CREATE POLICY own_rows ON ${subscriptions} USING (owner = current_user);
CREATE POLICY own_rows ON ${events} USING (owner = current_user);
