package org.pgjcache.internal.store.feed;

import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.pgjcache.internal.base.BackgroundTask;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Uninterruptible;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.sharing.Coalescer;

/**
 * Sees that what transactions have left for after their commit gets done; {@code relay.sql} says
 * what that is. Should this node die first, any node's next heartbeat does it.
 */
public final class Outbox {
  private static final String RELAY =
      """
      SELECT ARRAY(SELECT id FROM unnest(?::bigint[]) AS id WHERE pg_visible_in_snapshot(id::text::xid8, pg_current_snapshot())),
        ${relay}(?::text)""";

  /** A load that began before a forgotten write counts as overtaken, whatever its key. */
  private static final String FORGET =
      """
      WITH gone AS (
        DELETE FROM ${late_writes} WHERE seen_at < statement_timestamp() - ${fence_retention} AND xid <> 0 RETURNING cache, seen_at),
      replaced AS (
        DELETE FROM ${late_writes} WHERE seen_at < statement_timestamp() - ${fence_retention} AND xid = 0 AND cache IN (SELECT cache FROM gone)
        RETURNING cache, seen_at)
      INSERT INTO ${late_writes} (cache, key_hash, seen_at, xid)
      SELECT cache, hashtextextended(${floor}, 0), max(seen_at) + interval '1 microsecond', 0 FROM (TABLE gone UNION ALL TABLE replaced) old
      GROUP BY cache ON CONFLICT DO NOTHING""";

  private static final Duration SHORTEST_PAUSE = Duration.ofMillis(4);
  private static final Duration LONGEST_PAUSE = Duration.ofMillis(50);

  private final Database database;
  private final Coalescer<Database, Boolean, Boolean> relays;
  private final BackgroundTask watching;

  /** The transactions that this node has written in, each with the time for which it is watched. */
  private final Map<Long, Deadline> open = new ConcurrentHashMap<>();

  private volatile String bookmark = "";

  public Outbox(Database database) {
    this.database = database;
    watching = new BackgroundTask(database.workers(), this::watch);
    relays =
        new Coalescer<>(
            (same, calls) -> {
              Uninterruptible.run(database.workers(), this::send);
              return calls;
            });
  }

  /** Returns once the notifications of all that has committed are on their way. */
  public void relay() {
    relays.call(database, true, database.newAnswerDeadline());
  }

  /** Relays within milliseconds of this transaction's end, which nobody reports. */
  public void relayAfter(long transaction) {
    open.put(transaction, new Deadline(database.settings().lockTimeout()));
    watching.requestAfter(SHORTEST_PAUSE);
  }

  /** Relays, and lets go of old late writes. */
  public void tidy() {
    send();
    database.repeatable(jdbc -> jdbc.update(FORGET));
  }

  private void watch() {
    open.values().removeIf(Deadline::hasPassed);
    if (!open.isEmpty()) {
      send();
    }
    // A transaction that has been quiet for long is not likely to end in the next moment.
    open.values().stream()
        .map(watched -> SHORTEST_PAUSE.plusNanos(watched.elapsedNanos() / 8))
        .min(Comparator.naturalOrder())
        .ifPresent(pause -> watching.requestAfter(Collections.min(List.of(pause, LONGEST_PAUSE))));
  }

  private record Reply(List<Long> ended, String bookmark) {}

  private Reply send() {
    long[] watched = open.keySet().stream().mapToLong(Long::longValue).toArray();
    Reply reply =
        database.repeatable(
            jdbc ->
                jdbc.one(
                    RELAY,
                    row ->
                        new Reply(List.of((Long[]) row.getArray(1).getArray()), row.getString(2)),
                    watched,
                    bookmark));
    reply.ended().forEach(open::remove);
    bookmark = reply.bookmark();
    return reply;
  }
}
