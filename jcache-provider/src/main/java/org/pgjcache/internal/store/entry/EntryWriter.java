package org.pgjcache.internal.store.entry;

import static java.util.concurrent.TimeUnit.MICROSECONDS;

import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Uninterruptible;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Jdbc;
import org.pgjcache.internal.store.connection.Session;
import org.pgjcache.internal.store.connection.Transaction;
import org.pgjcache.internal.store.entry.Change.Action;
import org.pgjcache.internal.store.entry.Change.Condition;
import org.pgjcache.internal.store.entry.Change.Option;
import org.pgjcache.internal.store.entry.Result.Kind;

/**
 * Writes to one namespace. Plain puts and deletes take one set-based statement; the rest go key by
 * key, in one round trip.
 */
public final class EntryWriter {
  private static final String PUT =
      "SELECT *, ?::bigint FROM ${put}(?::text, ?, ?::text[], ?::bytea[], ?::bytea[], ?::text, ?, ?, ?)";
  private static final String DELETE =
      "SELECT *, ?::bigint FROM ${delete}(?::text, ?, ?::text[], ?::text, ?, ?)";
  private static final String CHANGE =
      "SELECT *, ?::bigint FROM ${change}(?::text, ?, ?, ?::text, ?::text, ?::text[], ?::bytea[], ?::bytea[], ?::text, ?, ?, ?, ?, ?, ?, ?, ?, ?)";
  private static final String RENEW =
      """
      UPDATE ${entries} SET claimed_until = statement_timestamp() + ? * interval '1 microsecond'
      WHERE namespace = ?::text AND key = ANY (?::text[]) AND claim = ?""";

  /**
   * Claims a key that is absent or, if asked, live and unclaimed. A claim changes no value, so
   * nobody is told.
   */
  private static final String CLAIM =
      """
      INSERT INTO ${entries} AS e (namespace, key, claim, created_at, updated_at, expires_at, claimed_until)
      VALUES (?::text, ?::text, ?, statement_timestamp(), statement_timestamp(),
        statement_timestamp() + ? * interval '1 microsecond', statement_timestamp() + ? * interval '1 microsecond')
      ON CONFLICT ON CONSTRAINT ${entries_pkey} DO UPDATE SET claim = excluded.claim, claimed_until = excluded.claimed_until
      WHERE ? AND e.claim IS NULL AND e.value IS NOT NULL AND (e.expires_at IS NULL OR e.expires_at > excluded.claimed_until)
      RETURNING value IS NOT NULL, CASE WHEN ? THEN value END, ?::bigint""";

  /** Larger values gain nothing from sharing a statement. */
  private static final int LARGEST_SHARED_PUT = 8192;

  private static final WriteResults SKIPPED =
      new WriteResults(List.of(Result.of(Kind.BUSY)), List.of());

  private record PutGroup(Database database, long own, Change change) {}

  private final Coalescer<PutGroup, EncodedEntry, WriteResults> puts =
      new Coalescer<>(this::putEach);
  private final String namespace;
  private final long node;

  public EntryWriter(String namespace, long node) {
    this.namespace = namespace;
    this.node = node;
  }

  /**
   * Applies the change to one batch of distinct keys, in key order.
   *
   * @param own the subscription that need not be told, or 0
   */
  public WriteResults apply(Session session, long own, Change change, List<EncodedEntry> entries) {
    if (GuardedWriter.handles(change)) {
      return new GuardedWriter((Database) session, namespace).apply(own, change, entries);
    }
    if (change.has(Option.ONLY_IF_UNHEARD)) {
      WriteResults quick =
          session instanceof Database database ? quickly(database, own, change, entries) : null;
      return quick != null
          ? quick
          : new WriteResults(Collections.nCopies(entries.size(), Result.of(Kind.BUSY)), List.of());
    }
    if (session instanceof Transaction transaction) {
      // Holding on to the row of a claimed key would keep the claim's owner from finishing.
      WriteResults written =
          transaction.tentatively(
              jdbc -> change(jdbc, 0, change, entries, transaction.patienceMillis()),
              result -> !isBusy(result));
      return isBusy(written)
          ? new WriteResults(Collections.nCopies(entries.size(), Result.of(Kind.BUSY)), List.of())
          : written;
    }
    WriteResults quick = quickly((Database) session, own, change, entries);
    if (quick == null) {
      return general((Database) session, own, change, entries);
    }
    return isBusy(quick) ? finishSkipped((Database) session, own, change, entries, quick) : quick;
  }

  /** Sees to it that the namespace has a floor; {@code lay_floor.sql} says what that is for. */
  public void layFloor(Database database, boolean justOpened) {
    database.repeatable(
        jdbc -> {
          jdbc.test("SELECT ${lay_floor}(?::text, ?)", namespace, justOpened);
          return database.clock().calibrate(jdbc);
        });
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

  /**
   * Tries the statement made for this kind of change, if there is one. It reports as busy the keys
   * that it leaves to the general one.
   */
  private @Nullable WriteResults quickly(
      Database database, long own, Change change, List<EncodedEntry> entries) {
    if (change.action() == Action.CLAIM) {
      return entries.size() == 1
          ? send(database, change, entries, jdbc -> claim(jdbc, change, entries.get(0)))
          : null;
    }
    if (change.has(Option.RETURN_OLD)) {
      return null;
    }
    if (change.action() == Action.DELETE
        && (change.condition() == Condition.ANY || change.condition() == Condition.EXPIRED)) {
      return send(database, change, entries, jdbc -> delete(jdbc, own, change, entries));
    }
    if (change.action() != Action.STORE
        || Columns.ttl(change.onCreate()) == 0
        || Columns.deadline(change.onCreate()) != 0) {
      return null;
    }
    // On Citus, a statement for a few shards costs more than one for each.
    if (change.condition() == Condition.ANY
        && entries.size() == 1
        && entries.get(0).size() <= LARGEST_SHARED_PUT
        && !database.isDistributed()
        && !database.at(namespace, entries.get(0).key()).hasQueue()) {
      return puts.call(
          new PutGroup(database, own, change), entries.get(0), database.newAnswerDeadline());
    }
    return change.condition() == Condition.ANY
            || (change.condition() == Condition.CLAIMED && entries.size() == 1)
        ? send(database, change, entries, jdbc -> put(jdbc, own, change, entries))
        : null;
  }

  /**
   * Of puts to one key, the last is stored. If a row is locked, each caller goes on alone, so that
   * it holds up no other key.
   */
  private List<WriteResults> putEach(PutGroup group, List<EncodedEntry> entries) {
    var latest = new TreeMap<Key, EncodedEntry>();
    entries.forEach(entry -> latest.put(entry.key(), entry));
    List<EncodedEntry> distinct = List.copyOf(latest.values());
    Database database = group.database();
    Supplier<Optional<WriteResults>> statement =
        () ->
            database.write(
                jdbc ->
                    jdbc.unlessContended(same -> put(same, group.own(), group.change(), distinct)));
    Optional<WriteResults> written =
        entries.size() == 1 ? statement.get() : Uninterruptible.run(database.workers(), statement);
    return entries.stream()
        .map(
            entry ->
                written
                    .map(
                        all ->
                            new WriteResults(
                                List.of(
                                    all.results()
                                        .get(
                                            Collections.binarySearch(
                                                distinct,
                                                entry,
                                                Comparator.comparing(EncodedEntry::key)))),
                                all.tickets()))
                    .orElse(SKIPPED))
        .toList();
  }

  private WriteResults claim(Jdbc jdbc, Change change, EncodedEntry entry) throws SQLException {
    return jdbc
        .query(
            CLAIM,
            row ->
                new WriteResults(
                    List.of(
                        new Result(
                            Kind.CLAIMED,
                            row.getBoolean(1),
                            row.getBytes(2),
                            null,
                            null,
                            0,
                            false)),
                    List.of()),
            namespace,
            entry.key().text(),
            change.token(),
            change.operand(),
            change.operand(),
            change.condition() == Condition.ANY,
            change.has(Option.RETURN_OLD),
            Jdbc.ECHO)
        .stream()
        .findFirst()
        .orElse(SKIPPED);
  }

  private static boolean isBusy(WriteResults written) {
    return written.count(Kind.BUSY) > 0;
  }

  private WriteResults general(
      Database database, long own, Change change, List<EncodedEntry> entries) {
    return send(database, change, entries, jdbc -> change(jdbc, own, change, entries, 0));
  }

  private WriteResults send(
      Database database, Change change, List<EncodedEntry> entries, Jdbc.Work<WriteResults> work) {
    boolean repeatable =
        change.action() == Action.CLAIM
            || change.action() == Action.RELEASE
            || change.action() == Action.TOUCH;
    if (entries.size() == 1) {
      Database.RowWrites row = database.at(namespace, entries.get(0).key());
      return repeatable ? row.repeatable(work) : row.write(work);
    }
    return repeatable ? database.repeatable(work) : database.write(work);
  }

  private WriteResults finishSkipped(
      Database session, long own, Change change, List<EncodedEntry> entries, WriteResults quick) {
    var results = new ArrayList<>(quick.results());
    List<Integer> skipped =
        IntStream.range(0, entries.size())
            .filter(i -> results.get(i).kind() == Kind.BUSY)
            .boxed()
            .toList();
    WriteResults rest = general(session, own, change, skipped.stream().map(entries::get).toList());
    for (int i = 0; i < skipped.size(); i++) {
      results.set(skipped.get(i), rest.results().get(i));
    }
    return new WriteResults(
        results, Stream.concat(quick.tickets().stream(), rest.tickets().stream()).toList());
  }

  private WriteResults put(Jdbc jdbc, long own, Change change, List<EncodedEntry> entries)
      throws SQLException {
    List<Key> keys = Columns.keys(entries);
    return jdbc.one(
        PUT,
        row -> {
          Set<String> skipped = Jdbc.texts(row, 1);
          long remaining = Columns.remaining(row, 2);
          var results = new ArrayList<Result>(entries.size());
          for (EncodedEntry entry : entries) {
            results.add(
                skipped.contains(entry.key().text())
                    ? Result.of(Kind.BUSY)
                    : new Result(Kind.STORED, false, null, null, entry.value(), remaining, false));
          }
          return new WriteResults(results, Ticket.read(row, 3));
        },
        Jdbc.ECHO,
        namespace,
        own,
        Columns.texts(keys),
        Columns.keyData(entries),
        Columns.values(entries),
        Columns.hashes(keys),
        Columns.ttl(change.onCreate()),
        Columns.ttl(change.onUpdate()),
        change.token());
  }

  private WriteResults delete(Jdbc jdbc, long own, Change change, List<EncodedEntry> entries)
      throws SQLException {
    List<Key> keys = Columns.keys(entries);
    boolean onlyExpired = change.condition() == Condition.EXPIRED;
    return jdbc.one(
        DELETE,
        row -> {
          Set<String> skipped = Jdbc.texts(row, 1);
          Set<String> live = Jdbc.texts(row, 2);
          Set<String> expired = Jdbc.texts(row, 3);
          List<Result> results =
              keys.stream()
                  .map(Key::text)
                  .map(
                      key ->
                          Result.of(
                              live.contains(key)
                                  ? Kind.REMOVED
                                  : expired.contains(key)
                                      ? Kind.ABSENT
                                      : skipped.contains(key)
                                          ? Kind.BUSY
                                          : onlyExpired ? Kind.UNMET : Kind.ABSENT))
                  .toList();
          return new WriteResults(results, Ticket.read(row, 4));
        },
        Jdbc.ECHO,
        namespace,
        own,
        Columns.texts(keys),
        Columns.hashes(keys),
        onlyExpired,
        change.has(Option.SILENT));
  }

  private WriteResults change(
      Jdbc jdbc, long own, Change change, List<EncodedEntry> entries, int patience)
      throws SQLException {
    List<Key> keys = Columns.keys(entries);
    var results = new ArrayList<Result>(entries.size());
    List<List<Ticket>> tickets =
        jdbc.query(
            CHANGE,
            row -> {
              String outcome = row.getString(1);
              if (outcome != null) {
                Kind kind = Kind.named(outcome);
                byte[] after =
                    !kind.stored() && kind != Kind.STILLBORN
                        ? null
                        : change.action() == Action.INCREMENT
                            ? row.getBytes(5)
                            : entries.get(results.size()).value();
                results.add(
                    new Result(
                        kind,
                        row.getBoolean(2),
                        row.getBytes(3),
                        row.getBytes(4),
                        after,
                        Columns.remaining(row, 6),
                        row.getBoolean(7)));
              }
              return Ticket.read(row, 8);
            },
            Jdbc.ECHO,
            namespace,
            own,
            change.has(Option.TELLS_OWN_LISTENERS) ? node : 0L,
            change.action().name().toLowerCase(Locale.ROOT),
            change.condition().name().toLowerCase(Locale.ROOT),
            Columns.texts(keys),
            Columns.keyData(entries),
            Columns.values(entries),
            Columns.hashes(keys),
            change.expected(),
            change.operand(),
            change.token(),
            Columns.ttl(change.onCreate()),
            Columns.ttl(change.onUpdate()),
            Columns.deadline(change.onUpdate()),
            change.has(Option.RETURN_OLD),
            change.has(Option.SILENT),
            patience);
    return new WriteResults(results, tickets.get(entries.size()));
  }
}
