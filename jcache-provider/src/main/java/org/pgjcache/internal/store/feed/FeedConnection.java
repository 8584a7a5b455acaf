package org.pgjcache.internal.store.feed;

import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.config.Connections;
import org.pgjcache.internal.config.ManagerSettings;
import org.pgjcache.internal.store.connection.Backend;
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

  /** It comes back behind the notifications of all that has committed, those in the outbox too. */
  private static final String HEARTBEAT =
      """
      UPDATE ${nodes} SET lease_until = clock_timestamp() + ? * interval '1 ms'
      WHERE node = ? AND (? OR lease_until > clock_timestamp())
        AND (SELECT count(*) FROM ${subscriptions} b WHERE b.node = ?) >= ?
      RETURNING (date_part('epoch', clock_timestamp()) * 1e6)::bigint, ${relay}(?::text),
        CASE WHEN channel IS NOT NULL THEN pg_notify(channel, concat_ws(' ', 0, ?::bigint, 'h', '')) END""";

  private static final String SUBSCRIBE =
      """
      INSERT INTO ${subscriptions} AS b (namespace, node, incarnation, copies, strong, filters, listens, synchronous)
      SELECT ns, ?, i, c, s, f, l, y
      FROM unnest(?::text[], ?::bigint[], ?::boolean[], ?::boolean[], ?::boolean[], ?::boolean[], ?::boolean[]) AS given (ns, i, c, s, f, l, y)
      ON CONFLICT ON CONSTRAINT ${subscriptions_pkey} DO UPDATE SET incarnation = excluded.incarnation, copies = excluded.copies,
        strong = excluded.strong, filters = excluded.filters, listens = excluded.listens, synchronous = excluded.synchronous
      WHERE b.incarnation <= excluded.incarnation
      RETURNING CASE WHEN xmax::text <> '0' THEN namespace END""";

  private static final String WRITERS =
      """
      SELECT ns, virtualtransaction FROM pg_locks JOIN unnest(?::text[]) AS ns ON objid IN (0, hashtext(ns)::oid)
      WHERE locktype = 'advisory' AND classid = ${barrier} AND objsubid = 2
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database())""";

  private static final String DISCARD_EVENTS =
      """
      DELETE FROM ${events} WHERE namespace = ANY (?::text[]) AND node = (SELECT node FROM ${nodes} WHERE node = ? AND session = ?)""";

  private static final String UNSUBSCRIBE =
      """
      DELETE FROM ${subscriptions} b USING unnest(?::text[], ?::bigint[]) AS given (ns, i)
      WHERE b.namespace = ns AND b.node = ? AND b.incarnation <= i""";

  /** A transaction pooler gives itself away in the first round, unless other clients interfere. */
  private static final int POOLER_ROUNDS = 4;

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
  private final Receipts receipts = new Receipts();
  private @Nullable Backend backend;
  private boolean showsLease;
  private boolean leased;
  private String bookmark = "";
  private boolean onCitus;

  /** What a node wants of one namespace. */
  public record Terms(String namespace, long incarnation, Interest interest) {}

  /** Connects. */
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
   * Enters the node in the table, with no lease yet. Unless listening is known to be of no use, it
   * listens, has another connection send it a probe, and returns true.
   */
  public boolean register() {
    ManagerSettings settings = database.settings();
    boolean listens =
        run(
            same -> {
              backend = Backend.of(same.connection());
              // A reply that takes longer than a lease is of no use.
              same.connection()
                  .setNetworkTimeout(
                      Runnable::run, (int) Math.max(1000, settings.lease().toMillis()));
              PromptNotifications.enable(same.connection());
              onCitus = Citus.isInstalled(same);
              boolean own = keepsItsBackend(backend);
              if (own) {
                same.script("LISTEN " + Names.quote(channel));
              }
              same.test("SELECT ${declare_lease}(?)", leaseMillis());
              same.update(REGISTER, node, session, channel, settings.eventRetention().toMillis());
              return own;
            });
    if (listens) {
      database.repeatable(pooled -> pooled.number(PROBE, node));
    }
    return listens;
  }

  /** Shows the lease's length where it outlives the tables, for whoever has to rebuild those. */
  public void showLease() {
    showsLease =
        run(
            same ->
                same.test("SELECT pg_try_advisory_lock_shared(${lease_lock}, ?)", leaseMillis()));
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
   * was lost, or if the table has fewer than this many of its subscriptions.
   */
  public boolean heartbeat(long number, int subscriptions) {
    long sent = System.nanoTime();
    List<Long> time =
        run(
            same ->
                same.query(
                    HEARTBEAT,
                    row -> {
                      bookmark = row.getString(2);
                      return row.getLong(1);
                    },
                    database.settings().lease().toMillis(),
                    node,
                    !leased,
                    node,
                    subscriptions,
                    bookmark,
                    number));
    time.forEach(micros -> database.clock().observe(micros, sent));
    leased = true;
    return !time.isEmpty();
  }

  /** Acknowledges by these receipts, if any, and takes back the old ones. */
  public void show(List<Long> fresh) {
    run(
        same -> {
          receipts.show(same, fresh);
          return true;
        });
  }

  /** Acknowledges in the node's row. */
  public void acknowledge(long[] tickets) {
    run(
        same ->
            same.update("UPDATE ${nodes} SET acked = ?::bigint[] WHERE node = ?", tickets, node));
  }

  /**
   * Writes subscriptions to distinct namespaces, and returns those that replaced an earlier one.
   */
  public Set<String> subscribe(List<Terms> all) {
    return all.isEmpty()
        ? Set.of()
        : run(
                same ->
                    same.query(
                        SUBSCRIBE,
                        row -> Optional.ofNullable(row.getString(1)),
                        node,
                        namespaces(all),
                        incarnations(all),
                        flags(all, Interest::copies),
                        flags(all, Interest::strong),
                        flags(all, Interest::filters),
                        flags(all, Interest::listens),
                        flags(all, Interest::synchronous)))
            .stream()
            .flatMap(Optional::stream)
            .collect(Collectors.toSet());
  }

  public void unsubscribe(List<Terms> all) {
    if (!all.isEmpty()) {
      run(same -> same.update(UNSUBSCRIBE, namespaces(all), incarnations(all), node));
    }
  }

  public void discardEvents(List<Terms> all) {
    if (!all.isEmpty()) {
      run(same -> same.update(DISCARD_EVENTS, namespaces(all), node, session));
    }
  }

  /** Returns the transactions that are writing to each of these namespaces now. */
  public Map<String, Set<String>> writersInFlight(List<String> namespaces) {
    return run(
            same ->
                same.query(
                    WRITERS,
                    row -> Map.entry(row.getString(1), row.getString(2)),
                    (Object) namespaces.toArray(String[]::new)))
        .stream()
        .collect(
            Collectors.groupingBy(
                Map.Entry::getKey, Collectors.mapping(Map.Entry::getValue, Collectors.toSet())));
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
              receipts.takeBack(same);
              if (showsLease) {
                same.test("SELECT pg_advisory_unlock_shared(${lease_lock}, ?)", leaseMillis());
              }
              PromptNotifications.restore(same.connection());
            }
            return true;
          }
        });
  }

  /**
   * Returns false behind a pooler that lends its server connections for a transaction at a time. A
   * LISTEN would stay on one of those for good, and could not be taken back.
   */
  private boolean keepsItsBackend(Backend own) throws SQLException {
    Jdbc.Work<Long> process = same -> same.number("SELECT pg_backend_pid()");
    long first = process.on(jdbc);
    for (int round = 0; round < POOLER_ROUNDS && !own.hasProcess(first); round++) {
      if (database.read(process) == first || process.on(jdbc) != first) {
        return false;
      }
    }
    return true;
  }

  private int leaseMillis() {
    return (int) database.settings().lease().toMillis();
  }

  private static String[] namespaces(List<Terms> all) {
    return all.stream().map(Terms::namespace).toArray(String[]::new);
  }

  private static long[] incarnations(List<Terms> all) {
    return all.stream().mapToLong(Terms::incarnation).toArray();
  }

  private static Boolean[] flags(List<Terms> all, Predicate<Interest> flag) {
    return all.stream().map(terms -> flag.test(terms.interest())).toArray(Boolean[]::new);
  }

  private <T> T run(Jdbc.Work<T> work) {
    try {
      return jdbc.run(work);
    } catch (SQLException e) {
      throw database.explainFailureOn(backend, e);
    }
  }
}
