package org.pgjcache.internal.store.feed;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Jdbc;

/** What an operator asks of the nodes, and of whatever else writers may be waiting for. */
public final class RosterStore {
  /** Only where users are isolated do the tables have the column {@code owner}. */
  private static final String NODES =
      """
      WITH feeds AS (SELECT *, coalesce(to_jsonb(n) ->> 'owner', '') AS role FROM ${nodes} n),
      reports AS (SELECT *, coalesce(to_jsonb(s) ->> 'owner', '') AS role FROM ${node_status} s)
      SELECT node, nullif(role, '') AS role, host, process, version, near_hits, table_hits, misses,
        (date_part('epoch', clock_timestamp() - reported_at) * 1000)::bigint AS report_age,
        (date_part('epoch', lease_until - clock_timestamp()) * 1000)::bigint AS lease_left,
        channel IS NOT NULL AS hears,
        ARRAY(SELECT namespace FROM ${subscriptions} b WHERE b.node = known.node) AS subscriptions,
        (SELECT (date_part('epoch', clock_timestamp() - min(posted_at)) * 1000)::bigint
         FROM ${subscriptions} b JOIN ${events} e USING (node, namespace) WHERE b.node = known.node AND synchronous) AS event_age
      FROM (feeds FULL JOIN reports USING (node, role)) known
      ORDER BY host, process, node""";

  /** Sends a ticket, and nothing else to do, to the nodes that a writer would wait for. */
  private static final String ASK =
      """
      SELECT node, pg_current_xact_id()::text::bigint, pg_notify(channel, concat_ws(' ', pg_current_xact_id(), 0, 'p', ''))
      FROM ${nodes} n
      WHERE channel IS NOT NULL AND lease_until > statement_timestamp()
        AND EXISTS (SELECT FROM ${subscriptions} b WHERE b.node = n.node AND copies AND strong)""";

  private static final String UNANSWERED =
      "SELECT node FROM ${nodes} WHERE node = ANY (?::bigint[]) AND NOT ? <= ANY (acked)";

  private static final String QUIET_TIME =
      """
      SELECT (date_part('epoch', quiet_until - clock_timestamp()) * 1000)::bigint FROM ${epoch} WHERE quiet_until > statement_timestamp()""";

  /**
   * A statement holds or awaits a lock on our table while it waits for a row. Other statements'
   * text is never read, as it may hold a secret.
   */
  private static final String BLOCKERS =
      """
      WITH locks AS MATERIALIZED (SELECT * FROM pg_locks),
      waiting AS MATERIALIZED (
        SELECT DISTINCT pid FROM locks
        WHERE relation = to_regclass(${entries_literal}) AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
          AND pid IN (SELECT pid FROM locks WHERE NOT granted))
      SELECT blocker, coalesce(usename::text, ''), coalesce(application_name, ''), count(DISTINCT waiting.pid)
      FROM waiting CROSS JOIN unnest(pg_blocking_pids(waiting.pid)) AS blocker LEFT JOIN pg_stat_activity a ON a.pid = blocker
      WHERE blocker NOT IN (SELECT pid FROM waiting)
      GROUP BY 1, 2, 3 ORDER BY 4 DESC, 1""";

  private final Database database;

  public RosterStore(Database database) {
    this.database = database;
  }

  /**
   * A node that has a feed, has reported lately, or both.
   *
   * @param role whose it is, where users are isolated
   * @param leaseLeft negative if the lease has run out; empty if the node has no feed
   * @param hears whether notifications reach its feed
   * @param eventAge how long the oldest event has waited for one of its synchronous listeners
   */
  public record Entry(
      long node,
      Optional<String> role,
      Optional<Report> report,
      Optional<Duration> leaseLeft,
      boolean hears,
      Set<String> subscriptions,
      Optional<Duration> eventAge) {}

  /** What a node last said of itself, and how long ago. */
  public record Report(NodeStatusStore.Origin origin, NodeStatusStore.Reads reads, Duration age) {}

  /** A ticket that a node was asked to acknowledge. */
  public record Question(long node, long ticket) {}

  /**
   * A server process whose locks keep statements on the entry table waiting.
   *
   * @param process zero for a prepared transaction
   */
  public record Blocker(long process, String role, String application, long waiting) {}

  public List<Entry> nodes() {
    return database.read(jdbc -> jdbc.query(NODES, RosterStore::entry));
  }

  /** Asks for an acknowledgement, as a write would. */
  public List<Question> ask() {
    return database.repeatable(
        jdbc -> jdbc.query(ASK, row -> new Question(row.getLong(1), row.getLong(2))));
  }

  /** Returns the nodes that have yet to answer one round of questions. */
  public Set<Long> unanswered(List<Question> round) {
    if (round.isEmpty()) {
      return Set.of();
    }
    long[] nodes = round.stream().mapToLong(Question::node).toArray();
    return Set.copyOf(
        database.read(
            jdbc -> jdbc.query(UNANSWERED, row -> row.getLong(1), nodes, round.get(0).ticket())));
  }

  /** Returns what is left of the quiet time after a crash. */
  public Optional<Duration> quietTime() {
    return database
        .read(jdbc -> jdbc.query(QUIET_TIME, row -> Duration.ofMillis(row.getLong(1))))
        .stream()
        .findFirst();
  }

  public List<Blocker> blockers() {
    return database.read(
        jdbc ->
            jdbc.query(
                BLOCKERS,
                row ->
                    new Blocker(
                        row.getLong(1), row.getString(2), row.getString(3), row.getLong(4))));
  }

  private static Entry entry(ResultSet row) throws SQLException {
    return new Entry(
        row.getLong("node"),
        Optional.ofNullable(row.getString("role")),
        row.getString("host") == null ? Optional.empty() : Optional.of(report(row)),
        duration(row, "lease_left"),
        row.getBoolean("hears"),
        Jdbc.texts(row, row.findColumn("subscriptions")),
        duration(row, "event_age"));
  }

  private static Report report(ResultSet row) throws SQLException {
    return new Report(
        new NodeStatusStore.Origin(
            row.getString("host"), row.getLong("process"), row.getString("version")),
        new NodeStatusStore.Reads(
            row.getLong("near_hits"), row.getLong("table_hits"), row.getLong("misses")),
        Duration.ofMillis(row.getLong("report_age")));
  }

  private static Optional<Duration> duration(ResultSet row, String column) throws SQLException {
    return Optional.ofNullable(row.getObject(column, Long.class)).map(Duration::ofMillis);
  }
}
