package org.pgjcache.testkit;

import java.util.List;

/** What PostgreSQL knows of a schema, in a form that two schemas can be compared by. */
public final class Catalog {
  private static final String DESCRIPTION =
      """
      WITH relations AS (SELECT * FROM pg_class WHERE relnamespace = current_schema::regnamespace),
        functions AS (SELECT * FROM pg_proc WHERE pronamespace = current_schema::regnamespace)
      SELECT replace(line, current_schema, 'SCHEMA') FROM (
        SELECT concat_ws(' ', relname, relkind, relpersistence, relowner::regrole, relrowsecurity, relreplident, reloptions,
          (SELECT reloptions FROM pg_class t WHERE t.oid = r.reltoastrelid)) AS line FROM relations r
        UNION ALL SELECT concat_ws(' ', relname, attname, format_type(atttypid, atttypmod), attnotnull, attstorage, attidentity,
            attcollation::regcollation, pg_get_expr(adbin, adrelid))
          FROM relations r JOIN pg_attribute ON attrelid = r.oid AND attnum > 0 AND NOT attisdropped
          LEFT JOIN pg_attrdef ON adrelid = r.oid AND adnum = attnum
        UNION ALL SELECT pg_get_indexdef(oid) FROM relations WHERE relkind = 'i'
        UNION ALL SELECT concat_ws(' ', conname, pg_get_constraintdef(c.oid)) FROM relations r JOIN pg_constraint c ON conrelid = r.oid
        UNION ALL SELECT concat_ws(' ', pg_get_triggerdef(t.oid), tgenabled)
          FROM relations r JOIN pg_trigger t ON tgrelid = r.oid AND NOT tgisinternal
        UNION ALL SELECT concat_ws(' ', relname, polname, polcmd, pg_get_expr(polqual, polrelid))
          FROM relations r JOIN pg_policy ON polrelid = r.oid
        UNION ALL SELECT concat_ws(' ', pg_get_functiondef(oid), proowner::regrole) FROM functions
        UNION ALL SELECT concat_ws(' ', relname, privilege_type, grantee::regrole)
          FROM relations, aclexplode(coalesce(relacl, acldefault('r', relowner))) WHERE relkind = 'r'
        UNION ALL SELECT concat_ws(' ', proname, privilege_type, grantee::regrole)
          FROM functions, aclexplode(coalesce(proacl, acldefault('f', proowner)))
      ) lines""";

  private Catalog() {}

  /**
   * Returns a line for each table, column, index, constraint, trigger, policy, function and grant.
   */
  public static List<String> of(TestDatabase database) {
    return database.column(DESCRIPTION).stream().sorted().toList();
  }

  /** Returns the place and version of each entry's row, which any rewrite would change. */
  public static List<String> rowVersions(TestDatabase database) {
    return database.column(
        "SELECT concat_ws(' ', pg_relation_filenode('pgjcache_entries'), ctid, xmin, key) FROM pgjcache_entries ORDER BY namespace, key");
  }
}
