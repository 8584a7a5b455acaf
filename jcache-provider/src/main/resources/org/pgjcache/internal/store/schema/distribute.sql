-- Citus allows no triggers on a distributed table.
DROP TRIGGER IF EXISTS flush_on_delete ON ${entries};
DROP TRIGGER IF EXISTS flush_on_truncate ON ${entries};
-- Nor can it plan without knowing the keys.
ALTER FUNCTION ${put} RESET plan_cache_mode;
ALTER FUNCTION ${delete} RESET plan_cache_mode;
ALTER FUNCTION ${change} RESET plan_cache_mode;
ALTER FUNCTION ${fence} RESET plan_cache_mode;
ALTER FUNCTION ${fill} RESET plan_cache_mode;
SELECT pg_catalog.create_distributed_table(${entries_literal}, 'key', colocate_with => 'none');
