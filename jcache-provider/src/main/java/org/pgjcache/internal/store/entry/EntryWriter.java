package org.pgjcache.internal.store.entry;

import static java.util.concurrent.TimeUnit.MICROSECONDS;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Jdbc;
import org.pgjcache.internal.store.connection.Session;
import org.pgjcache.internal.store.connection.Transaction;
import org.pgjcache.internal.store.entry.Change.Option;
import org.pgjcache.internal.store.entry.Result.Kind;

/** Writes to one namespace. Each batch takes one round trip, whatever the change. */
public final class EntryWriter {
  private static final String RENEW =
      """
      UPDATE ${entries} SET claimed_until = statement_timestamp() + ? * interval '1 microsecond'
      WHERE namespace = ?::text AND key = ANY (?::text[]) AND claim = ?""";

  private static final String NOTE =
      "SELECT watched FROM ${audience}(?::text, ?::jsonb, ?::text[])";

  private static final String SIFT = "SELECT ${sift}(?::text, ?::text[])";

  private final SharedWrites shared = new SharedWrites();
  private final String namespace;
  private final long node;

  public EntryWriter(String namespace, long node) {
    this.namespace = namespace;
    this.node = node;
  }

  /**
   * Applies the change to one batch of keys, in key order. They are distinct, unless they are
   * locked or unlocked.
   *
   * @param own the subscription that need not be told, or 0
   */
  public WriteResults apply(Session session, long own, Change change, List<KeyWrite> writes) {
    if (session instanceof Transaction transaction) {
      return applyIn(transaction, change, writes);
    }
    var database = (Database) session;
    var statement =
        new WriteStatement(
            namespace,
            caller(own, change, writes.size() == 1 ? ",\"shared\":true" : ""),
            change.forAnyKey(),
            database.clock());
    Jdbc.Work<WriteResults> work = jdbc -> statement.send(jdbc, writes);
    if (writes.size() > 1) {
      return statement.run(database, work);
    }
    KeyWrite only = writes.get(0);
    return shared
        .send(database, statement, only)
        .orElseGet(() -> statement.run(database.at(namespace, only.key()), work));
  }

  /** Has a transaction count as a remove of every key, for the loads that overlap it. */
  public void overtakeLoads(Transaction transaction) {
    String[] all = {FenceWriter.FLOOR.text()};
    String caller =
        caller(0, Change.of(Change.Action.DELETE, Change.Condition.ANY), patience(transaction));
    transaction.enlist(namespace, all, Transaction.Effect.REMOVES);
    transaction.tentatively(jdbc -> jdbc.test(NOTE, namespace, caller, all), noted -> true);
  }

  /** Sees to it that the namespace has a floor; {@code lay_floor.sql} says what that is for. */
  public void layFloor(Database database, boolean justOpened) {
    database.repeatable(
        jdbc -> {
          jdbc.test("SELECT ${lay_floor}(?::text, ?)", namespace, justOpened);
          return database.clock().calibrate(jdbc);
        });
  }

  /** Does what {@code sift.sql} says, for one batch, and returns the keys that hold something. */
  public List<Key> sift(Database database, List<Key> keys) {
    Integer[] places =
        database.repeatable(
            jdbc ->
                jdbc.one(
                    SIFT,
                    row -> (Integer[]) row.getArray(1).getArray(),
                    namespace,
                    Columns.texts(keys)));
    return Stream.of(places).map(keys::get).toList();
  }

  /** Extends claims, unless a transaction has locked one of their rows; then it returns false. */
  public boolean renew(Database database, long token, List<Key> keys, Duration length) {
    return database
        .repeatable(
            jdbc ->
                jdbc.unlessContended(
                    same ->
                        same.update(
                            RENEW,
                            MICROSECONDS.convert(length),
                            namespace,
                            Columns.texts(keys),
                            token)))
        .isPresent();
  }

  private WriteResults applyIn(Transaction transaction, Change change, List<KeyWrite> writes) {
    boolean isUnopposed =
        transaction.enlist(
            namespace,
            Columns.texts(writes.stream().map(KeyWrite::key).toList()),
            change.action() == Change.Action.DELETE
                ? Transaction.Effect.REMOVES
                : Transaction.Effect.LEAVES_ROWS);
    String caller =
        caller(0, change, patience(transaction) + (isUnopposed ? "" : ",\"may_wait\":true"));
    var statement = new WriteStatement(namespace, caller, change, transaction.clock());
    Jdbc.Work<WriteResults> work = jdbc -> statement.send(jdbc, writes);
    if (isUnopposed) {
      return transaction.write(work);
    }
    // Holding on to the row of a claimed key would keep the claim's owner from finishing.
    WriteResults written =
        transaction.tentatively(
            work,
            result -> result.count(Kind.BUSY) == 0 && result.count(Kind.UNMET) < writes.size());
    return written.count(Kind.BUSY) == 0
        ? written
        : new WriteResults(Collections.nCopies(writes.size(), Result.of(Kind.BUSY)), List.of());
  }

  private static String patience(Transaction transaction) {
    return ",\"patience\":" + transaction.patienceMillis();
  }

  /**
   * Describes the caller as {@code audience.sql} expects. It holds only numbers and fixed words.
   */
  private String caller(long own, Change change, String more) {
    return "{\"own\":"
        + own
        + (change.has(Option.TELLS_OWN_LISTENERS) ? ",\"me\":" + node : "")
        + more
        + change.tags().inCaller()
        + (change.has(Option.RETURN_OLD) ? ",\"old\":true" : "")
        + (change.has(Option.IMPATIENT) ? ",\"impatient\":true" : "")
        + (change.has(Option.SILENT) ? ",\"silent\":true" : "")
        + "}";
  }
}
