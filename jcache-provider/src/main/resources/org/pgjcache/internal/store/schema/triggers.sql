CREATE TRIGGER flush_on_delete AFTER DELETE ON ${entries} FOR EACH STATEMENT
WHEN (current_setting('pgjcache.deleting', true) IS DISTINCT FROM 'on') EXECUTE FUNCTION ${flush}();
CREATE TRIGGER flush_on_truncate AFTER TRUNCATE ON ${entries} FOR EACH STATEMENT EXECUTE FUNCTION ${flush}();
