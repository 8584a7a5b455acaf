package org.pgjcache.internal.store.entry;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.store.connection.Database;

/**
 * Fills one region and creates its marks; {@code lock.sql} explains fences, holders and marks.
 * Every statement may be repeated.
 */
public final class FenceWriter {
  /** The key of the mark that stands for a whole cache. */
  public static final Key FLOOR = Key.of("\u0001floor");

  private static final String FILL =
      "SELECT * FROM ${fill}(?::text, ?::text[], ?::bytea[], ?::bigint[], ?, ?::text)";
  private static final String MARK =
      """
      INSERT INTO ${entries} (namespace, key, created_at, updated_at, fence)
      SELECT ?::text, key, t, t, (date_part('epoch', t) * 1e6)::bigint FROM unnest(?::text[]) AS key, clock_timestamp() AS t
      ON CONFLICT DO NOTHING""";

  private final Database database;
  private final String namespace;
  private final long ttl;

  public FenceWriter(Database database, String namespace, Expiry expiry) {
    this.database = database;
    this.namespace = namespace;
    this.ttl = Columns.lifetime(expiry);
  }

  /** A value, and the time at which the transaction that knows it began. */
  public record Stamped(EncodedEntry encoded, long began) {}

  /** Returns a new holder whose locks lapse after {@code pgjcache.lock-timeout}. */
  public static long newHolder(Database database) {
    database.start();
    Duration lapse = database.settings().lockTimeout();
    return ((database.clock().lowerBound() / 1000 + lapse.toMillis()) << 20)
        | ThreadLocalRandom.current().nextInt(1 << 20);
  }

  /** Returns the time at which a holder's locks lapse. */
  public static long lapseOf(long holder) {
    return (holder >> 20) * 1000;
  }

  /** Offers one batch of distinct keys, in key order, and returns how many were stored. */
  public int fill(List<Stamped> entries) {
    List<EncodedEntry> encoded = entries.stream().map(Stamped::encoded).toList();
    return database.repeatable(
        jdbc -> {
          long sent = System.nanoTime();
          return jdbc.one(
              FILL,
              row -> {
                database.clock().observe(row.getLong(2), sent);
                return row.getInt(1);
              },
              namespace,
              Columns.texts(Columns.keys(encoded)),
              Columns.values(encoded),
              entries.stream().mapToLong(Stamped::began).toArray(),
              ttl,
              FLOOR.text());
        });
  }

  /**
   * Creates the marks that are missing, with their fences at now: what came before them is unknown.
   * Returns the time.
   */
  public long mark(List<Key> keys) {
    return database.repeatable(
        jdbc -> {
          jdbc.update(MARK, namespace, Columns.texts(keys.stream().sorted().toList()));
          return database.clock().read(jdbc);
        });
  }
}
