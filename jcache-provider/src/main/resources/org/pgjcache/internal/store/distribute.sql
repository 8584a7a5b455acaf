-- Citus allows no triggers on a distributed table.
DROP TRIGGER IF EXISTS flush_on_delete ON ${entries};
DROP TRIGGER IF EXISTS flush_on_truncate ON ${entries};
SELECT pg_catalog.create_distributed_table(${entries_literal}, 'key', colocate_with => 'none');
