package org.pgjcache.internal.store.entry;

import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.store.connection.Failures;
import org.pgjcache.internal.store.connection.Jdbc;
import org.pgjcache.internal.store.entry.EntryReader.Found;
import org.pgjcache.internal.store.entry.EntryReader.Request;

/**
 * Reads for local copies, which first record their holdings, if possible in the same round trip.
 */
final class HoldingReads {
  private static final String HOLD =
      "SELECT ${hold}(?::text, ?, ?::text[], ?::bigint[], ?::integer[]), ?::bigint";

  private static final Map<String, String> WITH_HOLD = new ConcurrentHashMap<>();

  /**
   * New holdings keep their rows locked until the reply has been sent. So a reply that shares their
   * round trip must fit the socket's buffer, or a paused JVM would hold up writers.
   */
  private static final int MOST_KEYS_WITH_HOLD = 16;

  private static final int MOST_BYTES_WITH_HOLD = 16 << 10;

  private static final Duration PAUSE_AFTER_REFUSAL = Duration.ofSeconds(1);

  private final String namespace;
  private final int limit;
  private volatile Deadline refusal = new Deadline(Duration.ZERO);

  HoldingReads(String namespace, int limit) {
    this.namespace = namespace;
    this.limit = limit;
  }

  /** Where reads work and holdings cannot be made, it goes on without them. */
  Found read(Jdbc jdbc, long own, List<Request> toHold, KeyQuery query) throws SQLException {
    if (!refusal.hasPassed()) {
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

  private Found holdAndRead(Jdbc jdbc, long own, List<Request> toHold, KeyQuery query)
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
    if (query.size() > MOST_KEYS_WITH_HOLD) {
      Set<Integer> made = jdbc.one(HOLD, numbers, hold);
      return new Found(query.run(jdbc, limit), made);
    }
    int share = MOST_BYTES_WITH_HOLD / query.size();
    int mostBytes = Math.min(limit, share);
    int mostKeyBytes = share / 4;
    Jdbc.Both<Set<Integer>, Row> reply =
        jdbc.both(
            WITH_HOLD.computeIfAbsent(query.sql(), sql -> HOLD + "; " + sql),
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
}
