CREATE TABLE earlier AS SELECT count(*) AS cache_tables FROM pg_tables
  WHERE schemaname = current_schema() AND tablename = 'pgjcache_entries';
