DROP TABLE IF EXISTS ${entries}, ${events}, ${subscriptions}, ${nodes}, ${epoch}, ${meta};
DROP FUNCTION IF EXISTS ${declare_lease}, ${revive}, ${announce}, ${flush}, ${put}, ${delete}, ${change}, ${fence}, ${fill};
