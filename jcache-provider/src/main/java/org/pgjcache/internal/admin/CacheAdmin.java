package org.pgjcache.internal.admin;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.time.Instant;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import org.pgjcache.TimeToLive;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.codec.format.PlainCodecs;
import org.pgjcache.internal.codec.format.UndecodableException;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.codec.key.KeyText;
import org.pgjcache.internal.codec.value.Nothing;
import org.pgjcache.internal.codec.value.ValueCodec;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.node.Namespace;
import org.pgjcache.internal.node.Node;
import org.pgjcache.internal.node.Removals;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.entry.Batches;
import org.pgjcache.internal.store.entry.EntryReader;
import org.pgjcache.internal.store.entry.EntryScanner;
import org.pgjcache.internal.store.entry.Row;
import org.pgjcache.internal.store.feed.NodeStatusStore;

/**
 * One cache's entries, without the application's classes. Its writes go the way of any node's, so
 * no near cache stays stale.
 */
public final class CacheAdmin {

  private final Database database;
  private final Namespace namespace;
  private final ValueCodec<Object> codec;

  /**
   * Opens the cache. Only the JDK's basic classes are ever instantiated, whatever is on the class
   * path.
   */
  CacheAdmin(Node node, String name) {
    database = node.database();
    CacheSettings cache = node.settings().namespace(name).bare(name);
    namespace = node.open(cache);
    codec = new ValueCodec<>(cache, Object.class);
  }

  /**
   * An entry for people to look at.
   *
   * @param format {@code object}, {@code text}, or {@code opaque} if the rendering only says why
   *     there is none
   */
  @SuppressWarnings("ArrayRecordComponent")
  public record Shown(
      String format,
      String rendering,
      byte[] stored,
      Instant createdAt,
      Instant updatedAt,
      Optional<Instant> expiresAt) {}

  /** Returns whether the cache has any row, or a node is known to have it open. */
  public boolean exists() {
    return namespace
            .scanner()
            .keys(database, KeyText.Range.ALL, EntryScanner.Which.ALL, 1)
            .anyMatch(page -> !page.isEmpty())
        || new NodeStatusStore(database).isInUse(namespace.settings().name());
  }

  public ShownKey key(Object key) {
    return show(codec.keys().identify(key));
  }

  /** Returns the key that {@link ShownKey#text} shows in this canonical form. */
  public ShownKey canonicalKey(String form) {
    return show(Key.of(KeyText.ofCanonical(form)));
  }

  public Stream<ShownKey> keys(Optional<String> prefix) {
    return namespace
        .scanner()
        .keys(
            database,
            prefix.map(KeyText::range).orElse(KeyText.Range.ALL),
            EntryScanner.Which.LIVE,
            Batches.MOST_KEYS)
        .flatMap(List::stream)
        .map(this::show)
        .filter(key -> prefix.isEmpty() || key.text().startsWith(prefix.get()));
  }

  public Optional<Shown> get(ShownKey key) {
    return namespace.reader().timed(database, key.stored).map(this::describe);
  }

  public TimeToLive timeToLive(ShownKey key) {
    return namespace
        .reader()
        .probe(database, key.stored)
        .map(Row::timeToLive)
        .orElseGet(TimeToLive.Absent::new);
  }

  /** Removes entries, which listeners hear of, and returns how many there were. */
  public long evict(List<ShownKey> keys) {
    return new Removals(namespace, database)
        .remove(keys.stream().map(key -> key.stored).distinct().toList());
  }

  /** Removes all entries in silence, reports the running total, and returns it. */
  public long clear(LongConsumer progress) {
    return new Removals(namespace, database).clear(progress);
  }

  private ShownKey show(Key key) {
    try {
      return new ShownKey(
          key,
          KeyText.isString(key.text())
              ? codec.keys().restore(key).toString()
              : KeyText.canonical(key.text()));
    } catch (UndecodableException e) {
      return new ShownKey(key, key.text());
    }
  }

  private Shown describe(EntryReader.Timed entry) {
    byte[] stored = requireNonNull(entry.row().value());
    try {
      Object value = codec.decode(entry.row().key(), stored);
      return shown(
          "object",
          value instanceof byte[] bytes
              ? HexFormat.of().formatHex(bytes)
              : value == Nothing.VALUE
                  ? "null"
                  : value instanceof Object[] array ? Arrays.deepToString(array) : value.toString(),
          entry);
    } catch (UndecodableException | StackOverflowError e) {
      try {
        return shown("text", PlainCodecs.TEXT.decode(stored), entry);
      } catch (IOException notText) {
        return shown(
            "opaque",
            Messages.size(stored.length) + " that are not shown, because " + e.getMessage(),
            entry);
      }
    }
  }

  private static Shown shown(String format, String rendering, EntryReader.Timed entry) {
    return new Shown(
        format,
        rendering,
        requireNonNull(entry.row().value()),
        entry.createdAt(),
        entry.updatedAt(),
        entry.expiresAt());
  }
}
