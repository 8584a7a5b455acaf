package org.pgjcache.internal.store.entry;

import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Jdbc;
import org.pgjcache.internal.store.entry.Change.Action;

/**
 * The writes that go by fences: offers and locks. Their events reach this node's own listeners
 * through the table, as they reach the others.
 */
record GuardedWriter(Database database, String namespace) {
  private static final String OFFER =
      "SELECT *, ?::bigint FROM ${offer}(?::text, ?, ?::text[], ?::bytea[], ?::bytea[], ?::text, ?, ?, ?)";
  private static final String LOCK =
      "SELECT *, ?::bigint FROM ${lock}(?::text, ?, ?::text[], ?::bytea[], ?::bytea[], ?::text, ?, ?, ?, ?, ?)";

  static boolean handles(Change change) {
    return change.action() == Action.OFFER
        || change.action() == Action.LOCK
        || change.action() == Action.UNLOCK;
  }

  /** Each of these may be repeated, which at worst leaves no value where it would have left one. */
  WriteResults apply(long own, Change change, List<EncodedEntry> entries) {
    Jdbc.Work<WriteResults> work = jdbc -> send(jdbc, own, change, entries);
    return entries.size() == 1
        ? database.at(namespace, entries.get(0).key()).repeatable(work)
        : database.repeatable(work);
  }

  private WriteResults send(Jdbc jdbc, long own, Change change, List<EncodedEntry> entries)
      throws SQLException {
    List<Key> keys = Columns.keys(entries);
    var parameters =
        new ArrayList<Object>(
            List.of(
                Jdbc.ECHO,
                namespace,
                own,
                Columns.texts(keys),
                Columns.keyData(entries),
                Columns.values(entries),
                Columns.hashes(keys),
                change.operand(),
                Columns.ttl(change.onCreate())));
    parameters.addAll(
        change.action() == Action.OFFER
            ? List.of(change.has(Change.Option.MAY_WRITE))
            : List.of(
                Columns.ttl(change.onUpdate()), change.token(), change.action() == Action.LOCK));
    long sent = System.nanoTime();
    var results = new ArrayList<Result>(entries.size());
    List<List<Ticket>> tickets =
        jdbc.query(
            change.action() == Action.OFFER ? OFFER : LOCK,
            row -> {
              String outcome = row.getString(1);
              if (outcome == null) {
                database.clock().observe(row.getLong(4), sent);
              } else {
                Result.Kind kind = Result.Kind.named(outcome);
                byte[] after = kind.stored() ? entries.get(results.size()).value() : null;
                results.add(
                    new Result(
                        kind,
                        row.getBoolean(2),
                        null,
                        null,
                        after,
                        Columns.remaining(row, 3),
                        true));
              }
              return Ticket.read(row, 5);
            },
            parameters.toArray());
    return new WriteResults(results, tickets.get(entries.size()));
  }
}
