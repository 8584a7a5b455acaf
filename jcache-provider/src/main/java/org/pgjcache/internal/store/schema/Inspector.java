package org.pgjcache.internal.store.schema;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Jdbc;
import org.pgjcache.internal.store.connection.Names;

/** What an operator asks of an installation as a whole. */
public final class Inspector {
  private static final String CACHES =
      """
      SELECT namespace,
        count(*) FILTER (WHERE value IS NOT NULL AND (${expires} <= statement_timestamp()) IS NOT TRUE),
        count(*) FILTER (WHERE value IS NOT NULL AND ${expires} <= statement_timestamp()),
        coalesce(sum(octet_length(key)::bigint + octet_length(value)), 0)
      FROM ${entries} WHERE namespace <> ${tags} GROUP BY namespace""";

  private static final String SUBSCRIBERS =
      """
      SELECT b.namespace, count(*) FROM ${subscriptions} b JOIN ${nodes} n ON n.node = b.node
      WHERE n.lease_until > statement_timestamp() AND b.namespace <> ${tags} GROUP BY b.namespace""";

  private static final String TABLE =
      """
      SELECT pg_total_relation_size(t), pg_stat_get_live_tuples(t), pg_stat_get_dead_tuples(t)
      FROM (SELECT ${entries_literal}::regclass AS t) entries""";

  /** A crash resets the running count of rows, and then the last vacuum's has to do. */
  private static final String OTHER_TABLES =
      """
      SELECT relname, pg_total_relation_size(c.oid), greatest(pg_stat_get_live_tuples(c.oid), reltuples::bigint), pg_stat_get_dead_tuples(c.oid)
      FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = ?::name AND relname = ANY (?::name[])""";

  private static final String ETERNAL =
      """
      SELECT namespace, count(*) FROM ${entries} TABLESAMPLE SYSTEM (?::real)
      WHERE value IS NOT NULL AND ${expires} IS NULL GROUP BY namespace""";

  /** How much of the entry table a check may read. */
  private static final double SAMPLE_BYTES = 100 << 20;

  private static final String MISSING_PRIVILEGES =
      """
      SELECT privilege || ' on ' || c.relname
      FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace, unnest('{SELECT,INSERT,UPDATE,DELETE}'::text[]) AS privilege
      WHERE n.nspname = ?::text AND NOT has_table_privilege(c.oid, privilege)
        AND (c.relname = ANY (?::text[]) OR c.relname = ANY (?::text[]) AND privilege = 'SELECT')
      UNION ALL
      SELECT 'EXECUTE on ' || p.proname FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace
      WHERE n.nspname = ?::text AND p.proname = ANY (?::text[]) AND NOT has_function_privilege(p.oid, 'EXECUTE')
      UNION ALL
      SELECT 'USAGE on ' || nspname FROM pg_namespace WHERE nspname = ?::text AND NOT has_schema_privilege(oid, 'USAGE')""";

  private final Database database;

  public Inspector(Database database) {
    this.database = database;
  }

  /** One cache's rows; {@code bytes} counts keys and stored values, expired ones too. */
  public record CacheSize(String name, long entries, long expired, long bytes, long subscribers) {}

  /** A table with its indexes and TOAST; the row counts are PostgreSQL's estimates. */
  public record TableSize(long bytes, long liveRows, long deadRows) {}

  /** The server, and who we are on it. */
  public record Server(
      String version, int major, String role, String encoding, boolean autovacuum) {}

  public SetupResult bringTo(Layout layout, Layout.Existing existing) {
    return database.write(jdbc -> installer(jdbc).bringTo(layout, existing));
  }

  public Diagnosis diagnose() {
    return database.read(
        jdbc -> {
          Installer installer = installer(jdbc);
          return installer.diagnose(installer.survey());
        });
  }

  public Server server() {
    return database.read(
        jdbc ->
            jdbc.one(
                """
        SELECT current_setting('server_version'), current_setting('server_version_num')::integer / 10000, current_user,
          current_setting('server_encoding'), current_setting('autovacuum')::boolean""",
                row ->
                    new Server(
                        row.getString(1),
                        row.getInt(2),
                        row.getString(3),
                        row.getString(4),
                        row.getBoolean(5))));
  }

  public List<String> missingPrivileges() {
    Names names = database.start();
    return database.read(
        jdbc ->
            jdbc.query(
                MISSING_PRIVILEGES,
                row -> row.getString(1),
                names.schema(),
                granted(names, "SELECT, INSERT, UPDATE, DELETE"),
                granted(names, "SELECT"),
                names.schema(),
                granted(names, "EXECUTE"),
                names.schema()));
  }

  public List<CacheSize> caches() {
    return database.survey(
        jdbc -> {
          var sizes = new TreeMap<String, CacheSize>();
          jdbc.query(
                  CACHES,
                  row ->
                      new CacheSize(
                          row.getString(1), row.getLong(2), row.getLong(3), row.getLong(4), 0))
              .forEach(size -> sizes.put(size.name(), size));
          for (CacheSize heard :
              jdbc.query(
                  SUBSCRIBERS, row -> new CacheSize(row.getString(1), 0, 0, 0, row.getLong(2)))) {
            sizes.merge(
                heard.name(),
                heard,
                (size, same) ->
                    new CacheSize(
                        size.name(),
                        size.entries(),
                        size.expired(),
                        size.bytes(),
                        same.subscribers()));
          }
          return List.copyOf(sizes.values());
        });
  }

  public TableSize table() {
    TableSize local =
        database.read(
            jdbc ->
                jdbc.one(
                    TABLE, row -> new TableSize(row.getLong(1), row.getLong(2), row.getLong(3))));
    if (!diagnose().features().contains(Layout.Feature.DISTRIBUTED)) {
      return local;
    }
    return database.survey(
        jdbc ->
            jdbc.one(
                """
        SELECT sum(split_part(result, ' ', 1)::bigint), sum(split_part(result, ' ', 2)::bigint), sum(split_part(result, ' ', 3)::bigint)
        FROM run_command_on_shards(${entries_literal}::regclass,
          'SELECT concat_ws('' '', pg_total_relation_size(t), pg_stat_get_live_tuples(t), pg_stat_get_dead_tuples(t)) FROM (SELECT %L::regclass AS t) shard')
        WHERE success""",
                row -> new TableSize(row.getLong(1), row.getLong(2), row.getLong(3))));
  }

  /** Returns the size of each table but the entry table, by name. */
  public Map<String, TableSize> otherTables() {
    Names names = database.start();
    String[] others =
        Blueprint.CURRENT.all(Definition.Table.class).stream()
            .map(table -> names.of(table.name()))
            .filter(name -> !name.equals(names.table()))
            .toArray(String[]::new);
    var sizes = new TreeMap<String, TableSize>();
    database
        .read(
            jdbc ->
                jdbc.query(
                    OTHER_TABLES,
                    row ->
                        Map.entry(
                            row.getString(1),
                            new TableSize(row.getLong(2), row.getLong(3), row.getLong(4))),
                    names.schema(),
                    others))
        .forEach(table -> sizes.put(table.getKey(), table.getValue()));
    return sizes;
  }

  /** Counts each cache's entries that never expire. A large table is only sampled. */
  public Map<String, Long> eternalEntries() {
    double share = Math.min(1, SAMPLE_BYTES / (double) Math.max(1, table().bytes()));
    var counts = new TreeMap<String, Long>();
    database
        .survey(
            jdbc ->
                jdbc.query(
                    ETERNAL, row -> Map.entry(row.getString(1), row.getLong(2)), share * 100))
        .forEach(
            cache -> counts.put(cache.getKey(), Math.round((double) cache.getValue() / share)));
    return counts;
  }

  private Installer installer(Jdbc jdbc) {
    return new Installer(jdbc, database.settings(), Blueprint.CURRENT);
  }

  private static String[] granted(Names names, String privileges) {
    return Blueprint.CURRENT.all(Definition.Owned.class).stream()
        .filter(object -> object.privileges().equals(privileges))
        .map(object -> names.of(object.name()))
        .toArray(String[]::new);
  }
}
