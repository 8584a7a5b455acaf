package org.pgjcache.internal.store.entry;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Uninterruptible;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.codec.key.KeyText;
import org.pgjcache.internal.store.connection.Coalescer;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Failures;
import org.pgjcache.internal.store.connection.Jdbc;
import org.pgjcache.internal.store.connection.Session;

/**
 * Reads one namespace. A read for a local copy first records its holding; nothing else here writes.
 */
public final class EntryReader {
  private static final String ONE =
      """
      SELECT CASE WHEN octet_length(value) <= ? THEN value END, value IS NOT NULL,
        (date_part('epoch', expires_at - statement_timestamp()) * 1e6)::bigint, fence,
        (date_part('epoch', statement_timestamp() - updated_at) * 1e6)::bigint,
        substr(key_data, 1, ?), date_part('epoch', updated_at), ?::bigint
      FROM ${entries} WHERE namespace = ?::text AND key = ?::text""";

  /**
   * The planner cannot turn this into a scan of the namespace, however small it takes that to be.
   */
  private static final String MANY =
      """
      SELECT CASE WHEN octet_length(value) <= ? THEN value END, value IS NOT NULL,
             (date_part('epoch', expires_at - statement_timestamp()) * 1e6)::bigint, fence,
        (date_part('epoch', statement_timestamp() - updated_at) * 1e6)::bigint,
        substr(key_data, 1, ?), date_part('epoch', updated_at), key, ?::bigint
      FROM (SELECT ?::text AS ns, unnest(?::text[]) AS asked) given,
      LATERAL (SELECT key, key_data, value, updated_at, expires_at, fence FROM ${entries} WHERE namespace = ns AND key = asked OFFSET 0) entry""";

  /** Citus must see the keys to find their shards, and plans each statement anew. */
  private static final String MANY_DISTRIBUTED =
      """
      SELECT CASE WHEN octet_length(value) <= ? THEN value END, value IS NOT NULL,
        (date_part('epoch', expires_at - statement_timestamp()) * 1e6)::bigint, fence,
        (date_part('epoch', statement_timestamp() - updated_at) * 1e6)::bigint,
        substr(key_data, 1, ?), date_part('epoch', updated_at), key, ?::bigint
      FROM ${entries} WHERE namespace = ?::text AND key = ANY (?::text[])""";

  private static final String TIMED =
      """
      SELECT CASE WHEN octet_length(value) <= ? THEN value END, true,
        (date_part('epoch', expires_at - statement_timestamp()) * 1e6)::bigint, fence,
        (date_part('epoch', statement_timestamp() - updated_at) * 1e6)::bigint,
        key_data, 0::float8, created_at, updated_at, expires_at, ?::bigint
      FROM ${entries} WHERE namespace = ?::text AND key = ?::text
        AND value IS NOT NULL AND (expires_at IS NULL OR expires_at > statement_timestamp())""";

  private static final String HOLD =
      "SELECT ${hold}(?::text, ?, ?::text[], ?::bigint[], ?::integer[]), ?::bigint";

  private static final String HOLD_AND_ONE = HOLD + "; " + ONE;
  private static final String HOLD_AND_MANY = HOLD + "; " + MANY;
  private static final String HOLD_AND_MANY_DISTRIBUTED = HOLD + "; " + MANY_DISTRIBUTED;

  /**
   * New holdings keep their rows locked until the reply has been sent. So a reply that shares their
   * round trip must fit the socket's buffer, or a paused JVM would hold up writers.
   */
  private static final int MOST_KEYS_WITH_HOLD = 16;

  private static final int MOST_BYTES_WITH_HOLD = 16 << 10;

  /** No field of PostgreSQL's is larger. */
  private static final int WHOLE = 1 << 30;

  private static final Duration PAUSE_AFTER_REFUSAL = Duration.ofSeconds(1);

  /** A region that has no copies reads its floor along with each key. */
  private static final int MOST_KEYS_TO_SHARE = 2;

  private record Group(Database database, long own) {}

  private final String namespace;
  private final int limit;
  private final Coalescer<Group, List<Request>, Found> gets = new Coalescer<>(this::findEach);
  private volatile Deadline refusal = new Deadline(Duration.ZERO);

  /** Reads values of up to {@code limit} bytes. */
  public EntryReader(String namespace, int limit) {
    this.namespace = namespace;
    this.limit = limit;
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
    // Copies keep the caller's own key, which later look-ups can often recognize by identity.
    var asked = new LinkedHashMap<String, Key>();
    var toHold = new ArrayList<Request>(0);
    for (Request request : requests) {
      asked.putIfAbsent(request.key().text(), request.key());
      if (request.holding() != 0) {
        toHold.add(request);
      }
    }
    var query = new Query(session.isDistributed(), asked);
    if (toHold.isEmpty() || !refusal.hasPassed()) {
      return new Found(query.run(jdbc, limit), Set.of());
    }
    try {
      return holdAndRead(jdbc, own, toHold, query);
    } catch (SQLException e) {
      if (!Failures.sparesReads(e)) {
        throw e;
      }
      var plain = new Found(query.run(jdbc, limit), Set.of());
      refusal = new Deadline(PAUSE_AFTER_REFUSAL);
      return plain;
    }
  }

  private Found holdAndRead(Jdbc jdbc, long own, List<Request> toHold, Query query)
      throws SQLException {
    List<Key> keys = toHold.stream().map(Request::key).toList();
    Object[] hold = {
      namespace,
      own,
      Columns.texts(keys),
      Columns.hashes(keys),
      toHold.stream().mapToInt(Request::holding).toArray(),
      Jdbc.ECHO
    };
    Jdbc.Mapper<Set<Integer>> numbers = row -> Set.of((Integer[]) row.getArray(1).getArray());
    if (query.asked.size() > MOST_KEYS_WITH_HOLD) {
      Set<Integer> made = jdbc.one(HOLD, numbers, hold);
      return new Found(query.run(jdbc, limit), made);
    }
    int share = MOST_BYTES_WITH_HOLD / query.asked.size();
    int mostBytes = Math.min(limit, share);
    int mostKeyBytes = share / 4;
    Jdbc.Both<Set<Integer>, Row> reply =
        jdbc.both(
            query.asked.size() == 1
                ? HOLD_AND_ONE
                : query.distributed ? HOLD_AND_MANY_DISTRIBUTED : HOLD_AND_MANY,
            numbers,
            query::row,
            Stream.concat(Stream.of(hold), Stream.of(query.arguments(mostBytes, mostKeyBytes)))
                .toArray());
    boolean isWhole =
        reply.second().stream()
            .noneMatch(
                row ->
                    (row.isTooLarge() && mostBytes < limit)
                        || row.key().data().length == mostKeyBytes);
    return new Found(isWhole ? reply.second() : query.run(jdbc, limit), reply.first().get(0));
  }

  /** The statement that reads some keys. */
  private final class Query {
    final boolean distributed;
    final Map<String, Key> asked;

    Query(boolean distributed, Map<String, Key> asked) {
      this.distributed = distributed;
      this.asked = asked;
    }

    List<Row> run(Jdbc jdbc, int mostBytes) throws SQLException {
      return jdbc.query(
          asked.size() == 1 ? ONE : distributed ? MANY_DISTRIBUTED : MANY,
          this::row,
          arguments(mostBytes, WHOLE));
    }

    /** A larger value is left out, and a larger key is cut short. */
    Object[] arguments(int mostBytes, int mostKeyBytes) {
      String[] texts = asked.keySet().toArray(String[]::new);
      // A string needs no stored key to vouch for it, and a long one's would be large.
      boolean withKeys = false;
      for (String text : texts) {
        withKeys |= !KeyText.isString(text);
      }
      return new Object[] {
        mostBytes,
        withKeys ? mostKeyBytes : 0,
        Jdbc.ECHO,
        namespace,
        texts.length == 1 ? texts[0] : texts
      };
    }

    Row row(ResultSet row) throws SQLException {
      return ownedRow(
          asked.size() == 1
              ? asked.values().iterator().next()
              : requireNonNull(asked.get(row.getString(8))),
          row);
    }
  }

  /** Returns the rows that one batch of keys has, without fetching their values. */
  public List<Row> probeAll(Session session, List<Key> keys) {
    var asked = new LinkedHashMap<String, Key>();
    keys.forEach(key -> asked.put(key.text(), key));
    return session.read(jdbc -> new Query(session.isDistributed(), asked).run(jdbc, -1));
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
                            ownedRow(key, row),
                            row.getObject(8, OffsetDateTime.class).toInstant(),
                            row.getObject(9, OffsetDateTime.class).toInstant(),
                            Optional.ofNullable(row.getObject(10, OffsetDateTime.class))
                                .map(OffsetDateTime::toInstant)),
                    limit,
                    Jdbc.ECHO,
                    namespace,
                    key.text()))
        .stream()
        .findFirst();
  }

  /** Gives the row's key the data that is stored with it, in place of the caller's. */
  private static Row ownedRow(Key key, ResultSet row) throws SQLException {
    byte[] data = row.getBytes(6);
    return row(
        data == null && key.data().length == 0
            ? key
            : key.withData(requireNonNullElse(data, new byte[0])),
        row,
        Double.hashCode(row.getDouble(7)));
  }

  /** Maps the five columns that every query for values starts with. */
  static Row row(Key key, ResultSet row, int version) throws SQLException {
    byte[] value = row.getBytes(1);
    return new Row(
        key,
        value == null && row.getBoolean(2) ? Row.TOO_LARGE : value,
        Columns.remaining(row, 3),
        row.getLong(4),
        row.getLong(5),
        version);
  }
}
