GRANT USAGE ON SCHEMA ${schema} TO ${role};
GRANT SELECT ON ${meta}, ${epoch} TO ${role};
GRANT SELECT, INSERT, UPDATE, DELETE ON ${entries}, ${nodes}, ${subscriptions}, ${events} TO ${role};
GRANT EXECUTE ON FUNCTION ${revive}, ${declare_lease}, ${announce}, ${put}, ${delete}, ${change}, ${fence}, ${fill} TO ${role};
