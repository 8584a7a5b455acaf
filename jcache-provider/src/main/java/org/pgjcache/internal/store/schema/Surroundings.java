package org.pgjcache.internal.store.schema;

import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Jdbc;
import org.pgjcache.internal.store.connection.Names;

/** What the rest of the server does that bears on an installation. Any role may ask. */
public final class Surroundings {
  /** Statements' text is never read, as it may hold a secret. Vacuum itself holds nothing back. */
  private static final String SNAPSHOTS =
      """
      SELECT holder, transactions, (date_part('epoch', clock_timestamp() - since) * 1000)::bigint FROM (
        SELECT format('server process %s (role "%s", application "%s")', pid, usename, application_name),
          greatest(age(backend_xmin), age(backend_xid)), xact_start
        FROM pg_stat_activity
        WHERE (datname = current_database() OR datname IS NULL) AND usename IS NOT NULL AND pid <> pg_backend_pid()
          AND pid NOT IN (SELECT pid FROM pg_stat_progress_vacuum)
        UNION ALL SELECT format('prepared transaction %L', gid), age(transaction), prepared FROM pg_prepared_xacts WHERE database = current_database()
        UNION ALL SELECT format('replication slot "%s"', slot_name), age(xmin), NULL FROM pg_replication_slots
      ) held (holder, transactions, since)
      WHERE transactions IS NOT NULL ORDER BY transactions DESC""";

  private static final String PUBLICATIONS =
      """
      SELECT pubname, bool_or(tablename = ?::name),
        EXISTS (SELECT FROM pg_replication_slots WHERE plugin = 'pgoutput' AND database = current_database() AND NOT active)
      FROM pg_publication_tables
      WHERE schemaname = ?::name AND tablename IN (?::name, ?::name) GROUP BY pubname ORDER BY pubname""";

  /** It takes no transaction id itself. */
  private static final String TRANSACTION_IDS =
      """
      SELECT pg_snapshot_xmax(pg_current_snapshot())::text::bigint, datname, age(datfrozenxid), current_setting('autovacuum_freeze_max_age')::bigint
      FROM pg_database ORDER BY age(datfrozenxid) DESC, datname LIMIT 1""";

  private static final String OTHER_SCHEMAS =
      """
      SELECT nspname FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
      WHERE relname = ?::name AND relkind = 'r' AND nspname <> ?::name
        AND EXISTS (SELECT FROM pg_attribute WHERE attrelid = c.oid AND attname = 'longest_lease')
      ORDER BY nspname""";

  private final Database database;

  public Surroundings(Database database) {
    this.database = database;
  }

  /**
   * What keeps vacuum from removing dead rows.
   *
   * @param transactions how many have begun since
   * @param age empty if it is not known, or not for this role to see
   */
  public record Snapshot(String holder, long transactions, Optional<Duration> age) {}

  /**
   * A publication that covers the meta table or a logged entry table.
   *
   * @param subscriberAway whether any subscriber to this database is not connected
   */
  public record Publication(String name, boolean hasEntries, boolean subscriberAway) {}

  /**
   * The server's transaction ids.
   *
   * @param age that of the oldest unfrozen one, which is in {@code oldestDatabase}
   * @param freezeAge the age at which PostgreSQL vacuums a table whether or not it has changed
   */
  public record TransactionIds(long next, String oldestDatabase, long age, long freezeAge) {}

  /** Returns them with the oldest first. */
  public List<Snapshot> snapshots() {
    return database.read(
        jdbc ->
            jdbc.query(
                SNAPSHOTS,
                row ->
                    new Snapshot(
                        row.getString(1),
                        row.getLong(2),
                        Optional.ofNullable(row.getObject(3, Long.class))
                            .map(Duration::ofMillis))));
  }

  public List<Publication> publications() {
    Names names = database.start();
    return database.read(
        jdbc ->
            jdbc.query(
                PUBLICATIONS,
                row -> new Publication(row.getString(1), row.getBoolean(2), row.getBoolean(3)),
                names.table(),
                names.schema(),
                names.table(),
                names.of("meta")));
  }

  /** Returns the share of the server's notification queue that is in use. */
  public double notificationQueueUsage() {
    return database.read(
        jdbc -> jdbc.one("SELECT pg_notification_queue_usage()", row -> row.getDouble(1)));
  }

  public TransactionIds transactionIds() {
    return database.read(
        jdbc ->
            jdbc.one(
                TRANSACTION_IDS,
                row ->
                    new TransactionIds(
                        row.getLong(1), row.getString(2), row.getLong(3), row.getLong(4))));
  }

  /** Returns the other schemas that have an installation of the same name. */
  public List<String> otherSchemas() {
    return database.read(jdbc -> otherSchemas(jdbc));
  }

  static List<String> otherSchemas(Jdbc jdbc) throws SQLException {
    Names names = jdbc.names();
    return jdbc.query(OTHER_SCHEMAS, row -> row.getString(1), names.of("meta"), names.schema());
  }
}
