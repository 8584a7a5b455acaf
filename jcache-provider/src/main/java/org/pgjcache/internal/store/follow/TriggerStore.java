package org.pgjcache.internal.store.follow;

import static java.util.Objects.requireNonNull;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.pgjcache.internal.config.TableName;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Jdbc;
import org.pgjcache.internal.store.connection.SqlFiles;

/** Looks at followed tables in the catalog, and changes their triggers. */
public record TriggerStore(Database database) {
  private static final String TABLES = SqlFiles.read("follow/tables");

  private static final String OBSTACLE =
      """
      SELECT CASE
        WHEN EXISTS (SELECT FROM pg_attribute WHERE attrelid = to_regclass(${entries_literal}) AND attname = 'owner')
          THEN 'the cache''s users are isolated, and would share one change log'
        WHEN ${on_citus} AND EXISTS (
          SELECT FROM pg_trigger WHERE tgrelid = to_regclass(${entries_literal}) AND tgfoid = to_regproc('pg_catalog.citus_truncate_trigger'))
          THEN 'Citus distributes the cache'
        WHEN NOT has_function_privilege('public', 'pg_catalog.set_config(text, text, boolean)', 'EXECUTE')
          THEN 'the triggers have each writer call set_config, which has been revoked from PUBLIC'
        ELSE '' END""";

  private static final String KNOWN =
      """
      SELECT tables[i], tables[i + 1] FROM ${cursors}, generate_series(1, cardinality(tables), 2) AS i
      UNION SELECT schema_name, table_name FROM (
        SELECT nspname::text COLLATE "default" AS schema_name, relname::text COLLATE "default" AS table_name, tgname
        FROM pg_trigger JOIN pg_class c ON c.oid = tgrelid JOIN pg_namespace n ON n.oid = relnamespace WHERE starts_with(tgname, 'pgjcache_follow_')) ours
      WHERE tgname = 'pgjcache_follow_' || ${follow_suffix} ORDER BY 1, 2""";

  /** A lock shows only the lower half of a transaction's id. */
  private static final String WRITERS =
      """
      WITH locks AS MATERIALIZED (SELECT * FROM pg_locks WHERE granted)
      SELECT DISTINCT next + ((transactionid::text::bigint - next) << 32 >> 32)
      FROM locks, CAST(pg_snapshot_xmax(pg_current_snapshot())::text AS bigint) AS next
      WHERE locktype = 'transactionid' AND mode = 'ExclusiveLock' AND virtualtransaction IN (
        SELECT virtualtransaction FROM locks
        WHERE relation::bigint = ANY (?::bigint[]) AND mode NOT IN ('AccessShareLock', 'RowShareLock', 'ShareUpdateExclusiveLock')
          AND database = (SELECT oid FROM pg_database WHERE datname = current_database()))""";

  /** The table's writers queue behind a request for its lock, so the request soon gives way. */
  private static final String BRIEFLY =
      "SET LOCAL lock_timeout = '30ms'; SET LOCAL idle_in_transaction_session_timeout = '5s'; SELECT pg_advisory_xact_lock(${barrier} + 5, ${lease_lock})";

  /**
   * Which counters of losses a survey reads. Finding the locked ones costs a look at all of the
   * server's locks.
   */
  private enum Counters {
    ALL,
    UNLOCKED
  }

  public TriggerScripts scripts() {
    return new TriggerScripts(database.start());
  }

  /** Returns why no table can be followed with this installation. */
  public Optional<String> obstacle() {
    return Optional.of(database.read(jdbc -> jdbc.one(OBSTACLE, row -> row.getString(1))))
        .filter(why -> !why.isEmpty());
  }

  public Map<TableName, FollowedTable> survey(List<TableName> tables) {
    return database
        .repeatable(jdbc -> jdbc.unlessContended(same -> survey(same, tables, Counters.ALL)))
        .orElseGet(() -> database.repeatable(jdbc -> survey(jdbc, tables, Counters.UNLOCKED)));
  }

  /** Returns the tables that have our trigger, or that a node has followed. */
  public List<TableName> known() {
    return database.read(
        jdbc ->
            jdbc.query(KNOWN, row -> new TableName(List.of(row.getString(1)), row.getString(2))));
  }

  /** Returns the running transactions that may have written to these tables. */
  public Set<Long> writers(Collection<FollowedTable> tables) {
    long[] relations =
        tables.stream()
            .flatMap(table -> table.relations().stream())
            .mapToLong(Long::longValue)
            .toArray();
    return Set.copyOf(
        database.read(jdbc -> jdbc.query(WRITERS, row -> row.getLong(1), (Object) relations)));
  }

  /**
   * Has a table log these columns, unless another node has seen to it. Returns false if the table
   * is busy.
   */
  public boolean tryFollow(TableName table, List<String> columns) {
    return tryTo(
        jdbc -> {
          if (!requireNonNull(survey(jdbc, List.of(table), Counters.ALL).get(table))
              .logs(columns)) {
            runAndCommit(jdbc, scripts().follow(table, columns));
          }
          return true;
        });
  }

  /** Runs one of the scripts. Returns false if its table is busy. */
  public boolean tryRun(String script) {
    return tryTo(
        jdbc -> {
          runAndCommit(jdbc, script);
          return true;
        });
  }

  /** In one message, so that the table's writers never wait for this JVM. */
  private static void runAndCommit(Jdbc jdbc, String script) throws SQLException {
    jdbc.script(script + "COMMIT");
  }

  private boolean tryTo(Jdbc.Work<Boolean> change) {
    Jdbc.Work<Boolean> briefly =
        jdbc -> {
          jdbc.script(jdbc.names().sql(BRIEFLY));
          return change.on(jdbc);
        };
    return database
        .repeatable(
            jdbc ->
                jdbc.unlessContended(
                    same -> same.inTransaction(database.settings().statementTimeout(), briefly)))
        .isPresent();
  }

  private static Map<TableName, FollowedTable> survey(
      Jdbc jdbc, List<TableName> tables, Counters counters) throws SQLException {
    var found = new HashMap<TableName, FollowedTable>();
    Iterator<TableName> asked = tables.iterator();
    jdbc.query(
            TABLES,
            row -> {
              TableName table = asked.next();
              return Map.entry(table, table(table, row));
            },
            tables.stream()
                .map(table -> String.join("\u0001", table.schemas()))
                .toArray(String[]::new),
            tables.stream().map(TableName::name).toArray(String[]::new),
            counters == Counters.UNLOCKED)
        .forEach(table -> found.put(table.getKey(), table.getValue()));
    return found;
  }

  private static FollowedTable table(TableName asked, ResultSet row) throws SQLException {
    boolean exists = row.getString(1) != null;
    return new FollowedTable(
        exists ? new TableName(List.of(row.getString(1)), row.getString(2)) : asked,
        row.getLong(3),
        Optional.ofNullable(row.getString(4)),
        row.getBoolean(5),
        Jdbc.texts(row, 6),
        Jdbc.texts(row, 7),
        row.getLong(8),
        row.getLong(9),
        row.getLong(10),
        exists ? List.of((Long[]) row.getArray(11).getArray()) : List.of(),
        row.getBoolean(12),
        row.getBoolean(13),
        row.getBoolean(14),
        Jdbc.texts(row, 15));
  }
}
