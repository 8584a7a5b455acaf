package org.pgjcache.internal.store.feed;

import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.pgjcache.internal.config.Connections;
import org.pgjcache.internal.config.ManagerSettings;
import org.pgjcache.internal.store.connection.Citus;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Jdbc;
import org.pgjcache.internal.store.connection.Names;
import org.pgjcache.internal.store.connection.Pool;
import org.postgresql.PGConnection;
import org.postgresql.PGNotification;

/**
 * The connection on which a node listens, renews its lease and acknowledges. One thread uses it.
 *
 * <p>A statement sent on a connection that was given up may still arrive, long after its
 * successor's. So sessions and incarnations are numbered upwards, and no statement undoes the work
 * of a higher number.
 */
public final class FeedConnection implements AutoCloseable {
  private static final String REGISTER =
      """
      INSERT INTO ${nodes} AS n (node, session, channel, lease_until, retention, acked)
      VALUES (?, ?, ?::text, clock_timestamp(), ? * interval '1 ms', '{}')
      ON CONFLICT ON CONSTRAINT ${nodes_pkey} DO UPDATE SET session = excluded.session, channel = excluded.channel, acked = '{}'
      WHERE n.session < excluded.session""";

  /** Sent the way writers send, so that it arrives only if their notifications would. */
  private static final String PROBE =
      "SELECT count(pg_notify(channel, '0 0 p ')) FROM ${nodes} WHERE node = ?";

  private static final String HEARTBEAT =
      """
      UPDATE ${nodes} SET lease_until = clock_timestamp() + ? * interval '1 ms'
      WHERE node = ? AND (? OR lease_until > clock_timestamp())
      RETURNING (date_part('epoch', clock_timestamp()) * 1e6)::bigint,
        CASE WHEN channel IS NOT NULL THEN pg_notify(channel, concat_ws(' ', pg_current_xact_id(), ?::bigint, 'h', '')) END""";

  private static final String SUBSCRIBE =
      """
      INSERT INTO ${subscriptions} AS b (namespace, node, incarnation, copies, strong, filters, listens, synchronous)
      VALUES (?::text, ?, ?, ?, ?, ?, ?, ?)
      ON CONFLICT ON CONSTRAINT ${subscriptions_pkey} DO UPDATE SET incarnation = excluded.incarnation, copies = excluded.copies,
        strong = excluded.strong, filters = excluded.filters, listens = excluded.listens, synchronous = excluded.synchronous
      WHERE b.incarnation <= excluded.incarnation
      RETURNING xmax::text <> '0'""";

  private static final String WRITERS =
      """
      SELECT virtualtransaction FROM pg_locks
      WHERE locktype = 'advisory' AND classid = ${barrier} AND objid IN (0, hashtext(?::text)::oid) AND objsubid = 2
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database())""";

  private static final String DISCARD_EVENTS =
      """
      DELETE FROM ${events} WHERE namespace = ?::text AND node = (SELECT node FROM ${nodes} WHERE node = ? AND session = ?)""";

  private static final String LEAVE =
      """
      WITH gone AS (DELETE FROM ${nodes} WHERE node = ? AND session = ? RETURNING node),
      queued AS (DELETE FROM ${events} WHERE node IN (SELECT node FROM gone))
      DELETE FROM ${subscriptions} WHERE node IN (SELECT node FROM gone)""";

  private final Database database;
  private final long node;
  private final long session;
  private final String channel;
  private final Pool.Loan loan;
  private final Jdbc jdbc;
  private boolean leased;
  private boolean onCitus;

  /** Connects, and listens on the channel. */
  public FeedConnection(Database database, long node, long session, String channel) {
    this.session = session;
    this.database = database;
    this.node = node;
    this.channel = channel;
    Names names = database.start();
    try {
      loan = database.openForFeed();
    } catch (SQLException e) {
      throw database.explain(e);
    }
    jdbc = new Jdbc(loan.connection(), names, loan.isolation());
  }

  /**
   * Enters the node in the table, with no lease yet, and has another connection send it a probe.
   */
  public void register() {
    ManagerSettings settings = database.settings();
    run(
        same -> {
          // A reply that takes longer than a lease is of no use.
          same.connection()
              .setNetworkTimeout(Runnable::run, (int) Math.max(1000, settings.lease().toMillis()));
          PromptNotifications.enable(same.connection());
          onCitus = Citus.isInstalled(same);
          same.script("LISTEN " + Names.quote(channel));
          same.test("SELECT ${declare_lease}(?)", (int) settings.lease().toMillis());
          return same.update(
              REGISTER, node, session, channel, settings.eventRetention().toMillis());
        });
    database.repeatable(pooled -> pooled.number(PROBE, node));
  }

  /** Tells writers to send this node nothing. */
  public void stopListening() {
    run(
        same -> {
          same.script("UNLISTEN " + Names.quote(channel));
          return same.update(
              "UPDATE ${nodes} SET channel = NULL WHERE node = ? AND session = ?", node, session);
        });
  }

  /**
   * Takes or renews the lease, and sends the node a numbered heartbeat. Returns false if the lease
   * was lost.
   */
  public boolean heartbeat(long number) {
    long sent = System.nanoTime();
    List<Long> time =
        run(
            same ->
                same.query(
                    HEARTBEAT,
                    row -> row.getLong(1),
                    database.settings().lease().toMillis(),
                    node,
                    !leased,
                    number));
    time.forEach(micros -> database.clock().observe(micros, sent));
    leased = true;
    return !time.isEmpty();
  }

  public void acknowledge(long[] tickets) {
    run(
        same ->
            same.update("UPDATE ${nodes} SET acked = ?::bigint[] WHERE node = ?", tickets, node));
  }

  /** Writes the subscription, and returns whether it replaced an earlier one. */
  public boolean subscribe(String namespace, long incarnation, Interest interest) {
    return run(same ->
            same.query(
                SUBSCRIBE,
                row -> row.getBoolean(1),
                namespace,
                node,
                incarnation,
                interest.copies(),
                interest.strong(),
                interest.filters(),
                interest.listens(),
                interest.synchronous()))
        .contains(true);
  }

  public void unsubscribe(String namespace, long incarnation) {
    run(
        same ->
            same.update(
                "DELETE FROM ${subscriptions} WHERE namespace = ?::text AND node = ? AND incarnation <= ?",
                namespace,
                node,
                incarnation));
  }

  public void discardEvents(String namespace) {
    run(same -> same.update(DISCARD_EVENTS, namespace, node, session));
  }

  /** Returns the transactions that are writing to the namespace now. */
  public Set<String> writersInFlight(String namespace) {
    return new HashSet<>(run(same -> same.query(WRITERS, row -> row.getString(1), namespace)));
  }

  /** Returns the notifications that have arrived, waiting up to this long for the first. */
  public List<Notification> receive(Duration patience) {
    PGNotification[] arrived =
        run(
            same ->
                same.connection()
                    .unwrap(PGConnection.class)
                    .getNotifications((int) Math.max(1, patience.toMillis())));
    var notifications = new ArrayList<Notification>(arrived.length);
    for (PGNotification notification : arrived) {
      if (notification.getName().equals(channel)) {
        notifications.add(Notification.parse(notification.getParameter()));
      }
    }
    if (onCitus && !notifications.isEmpty()) {
      // A coordinator commits before its workers do, so a read now could still fetch the old row.
      // It holds the lock that
      // all notifiers share until they have, and notifying waits for that lock.
      run(same -> same.test("SELECT pg_notify('pgjcache_nobody', '') IS NULL"));
    }
    return notifications;
  }

  /** Removes every trace of the node, so that no writer waits for it. */
  public void leave() {
    run(same -> same.update(LEAVE, node, session));
  }

  /** Breaks the connection from another thread. */
  public void abort() {
    run(
        same -> {
          same.connection().abort(Runnable::run);
          return true;
        });
  }

  @Override
  public void close() {
    run(
        same -> {
          try (loan) {
            // A borrowed connection lives on.
            if (database.settings().connections() instanceof Connections.Borrowed
                && !same.connection().isClosed()) {
              same.script("UNLISTEN " + Names.quote(channel));
              PromptNotifications.restore(same.connection());
            }
            return true;
          }
        });
  }

  private <T> T run(Jdbc.Work<T> work) {
    try {
      return jdbc.run(work);
    } catch (SQLException e) {
      throw database.explain(e);
    }
  }
}
