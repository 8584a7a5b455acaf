package org.pgjcache.internal.store.entry;

import java.sql.SQLException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.pgjcache.internal.base.Uninterruptible;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Jdbc;
import org.pgjcache.internal.store.connection.Session;
import org.pgjcache.internal.store.sharing.Coalescer;

/** Reads one namespace by key. Concurrent reads share a statement. */
public final class EntryReader {
  private static final String TIMED =
      """
      SELECT CASE WHEN octet_length(value) <= ? THEN value END, true, timestamptz_send(expires_at), fence,
        timestamptz_send(updated_at), timestamptz_send(statement_timestamp()), key_data, holders, created_at, updated_at, expires_at, ?::bigint
      FROM ${entries} WHERE namespace = ?::text AND key = ?::text
        AND value IS NOT NULL AND (${expires} <= statement_timestamp()) IS NOT TRUE""";

  /** A region that has no copies reads its floor along with each key. */
  private static final int MOST_KEYS_TO_SHARE = 2;

  private record Group(Database database, long own) {}

  private final String namespace;
  private final int limit;
  private final HoldingReads holding;
  private final Coalescer<Group, List<Request>, Found> gets = new Coalescer<>(this::findEach);

  /** Reads values of up to {@code limit} bytes. */
  public EntryReader(String namespace, int limit) {
    this.namespace = namespace;
    this.limit = limit;
    holding = new HoldingReads(namespace, limit);
  }

  /** A live row with its times. */
  public record Timed(Row row, Instant createdAt, Instant updatedAt, Optional<Instant> expiresAt) {}

  /**
   * A key to read.
   *
   * @param holding the number of a holding to make first, or 0
   */
  public record Request(Key key, int holding) {}

  /** The rows that there are, live or not, and the numbers of the holdings that were made. */
  public record Found(List<Row> rows, Set<Integer> holdings) {
    public static final Found NOTHING = new Found(List.of(), Set.of());
  }

  /**
   * Reads one batch of distinct keys.
   *
   * @param own the subscription that holdings are made for
   */
  public Found find(Session session, long own, List<Request> requests) {
    return requests.size() <= MOST_KEYS_TO_SHARE && session instanceof Database database
        ? gets.call(new Group(database, own), requests, database.newAnswerDeadline())
        : session.read(jdbc -> read(session, jdbc, own, requests));
  }

  private List<Found> findEach(Group group, List<List<Request>> calls) {
    Database database = group.database();
    if (calls.size() == 1) {
      Found found = database.read(jdbc -> read(database, jdbc, group.own(), calls.get(0)));
      return List.of(found);
    }
    var requests = new ArrayList<Request>();
    calls.forEach(requests::addAll);
    Found all =
        Uninterruptible.run(
            database.workers(),
            () -> database.read(jdbc -> read(database, jdbc, group.own(), requests)));
    var byKey = new HashMap<Key, Row>();
    all.rows().forEach(row -> byKey.put(row.key(), row));
    var each = new ArrayList<Found>(calls.size());
    for (List<Request> call : calls) {
      var rows = new ArrayList<Row>(call.size());
      for (Request request : call) {
        Row row = byKey.get(request.key());
        if (row != null) {
          rows.add(row);
        }
      }
      each.add(new Found(rows, all.holdings()));
    }
    return each;
  }

  private Found read(Session session, Jdbc jdbc, long own, List<Request> requests)
      throws SQLException {
    var asked = new ArrayList<Key>(requests.size());
    var toHold = new ArrayList<Request>(0);
    for (Request request : requests) {
      asked.add(request.key());
      if (request.holding() != 0) {
        toHold.add(request);
      }
    }
    var query = new KeyQuery(session, namespace, asked);
    return toHold.isEmpty()
        ? new Found(query.run(jdbc, limit), Set.of())
        : holding.read(jdbc, own, toHold, query);
  }

  /** Returns the rows that one batch of keys has, without fetching their values. */
  public List<Row> probeAll(Session session, List<Key> keys) {
    return session.read(jdbc -> new KeyQuery(session, namespace, keys).run(jdbc, -1));
  }

  /** Returns the key's row if it is live, without fetching the value. */
  public Optional<Row> probe(Session session, Key key) {
    return probeAll(session, List.of(key)).stream().filter(Row::isLive).findFirst();
  }

  public Optional<Timed> timed(Session session, Key key) {
    return session
        .read(
            jdbc ->
                jdbc.query(
                    TIMED,
                    row ->
                        new Timed(
                            KeyQuery.ownedRow(key, row),
                            row.getObject(9, OffsetDateTime.class).toInstant(),
                            row.getObject(10, OffsetDateTime.class).toInstant(),
                            Optional.ofNullable(row.getObject(11, OffsetDateTime.class))
                                .map(OffsetDateTime::toInstant)),
                    limit,
                    Jdbc.ECHO,
                    namespace,
                    key.text()))
        .stream()
        .findFirst();
  }
}
