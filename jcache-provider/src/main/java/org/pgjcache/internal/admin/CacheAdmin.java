package org.pgjcache.internal.admin;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import javax.cache.CacheException;
import org.pgjcache.CleanUpMode;
import org.pgjcache.ErrorMode;
import org.pgjcache.NearCacheMode;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.codec.Key;
import org.pgjcache.internal.codec.KeyText;
import org.pgjcache.internal.codec.PlainCodecs;
import org.pgjcache.internal.codec.UndecodableException;
import org.pgjcache.internal.codec.ValueCodec;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.node.Namespace;
import org.pgjcache.internal.node.Node;
import org.pgjcache.internal.store.Batches;
import org.pgjcache.internal.store.Cell;
import org.pgjcache.internal.store.Change;
import org.pgjcache.internal.store.Change.Action;
import org.pgjcache.internal.store.Change.Condition;
import org.pgjcache.internal.store.Database;
import org.pgjcache.internal.store.EntryReader;
import org.pgjcache.internal.store.EntryScanner;
import org.pgjcache.internal.store.Result;
import org.pgjcache.internal.store.Row;
import org.pgjcache.internal.store.Written;

/**
 * One cache's entries, without the application's classes. Its writes go the way of any node's, so
 * no near cache stays stale.
 */
public final class CacheAdmin {
  private static final Change REMOVE = Change.of(Action.DELETE, Condition.ANY);

  private final Database database;
  private final Namespace namespace;
  private final ValueCodec<Object> codec;

  /**
   * Opens the cache. Only the JDK's basic classes are ever instantiated, whatever is on the class
   * path.
   */
  public CacheAdmin(Node node, String name) {
    database = node.database();
    CacheSettings given = node.settings().cache(name, Map.of());
    var cache =
        new CacheSettings(
            name,
            NearCacheMode.OFF,
            1,
            false,
            Optional.empty(),
            CleanUpMode.MANUAL,
            CacheSettings.UNBOUNDED,
            CacheSettings.UNBOUNDED,
            ErrorMode.THROW,
            false,
            given.listenerTimeout(),
            1,
            given.codec().withoutApplicationClasses());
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
  public record Shown(String format, String rendering, byte[] stored, EntryReader.Timed times) {}

  public Key key(Object key) {
    return codec.keys().identify(key);
  }

  public Stream<Key> keys(Optional<String> prefix) {
    return namespace
        .scanner()
        .keys(
            database,
            prefix.map(KeyText::range).orElse(KeyText.Range.ALL),
            EntryScanner.Which.LIVE,
            Batches.MOST_KEYS)
        .flatMap(List::stream)
        .filter(key -> prefix.isEmpty() || display(key).startsWith(prefix.get()));
  }

  /** Returns a string key as it was given, and any other in its canonical form. */
  public String display(Key key) {
    try {
      return KeyText.isString(key.text())
          ? codec.keys().restore(key).toString()
          : KeyText.canonical(key.text());
    } catch (UndecodableException e) {
      return key.text();
    }
  }

  public Optional<Shown> get(Key key) {
    return namespace.reader().timed(database, key).map(this::show);
  }

  public Optional<Row> probe(Key key) {
    return namespace.reader().probe(database, key);
  }

  /** Removes entries, which listeners hear of, and returns how many there were. */
  public long evict(List<Key> keys) {
    return remove(REMOVE, keys.stream().distinct().toList());
  }

  /** Removes all entries in silence, reports the running total, and returns it. */
  public long clear(LongConsumer progress) {
    var total = new AtomicLong();
    namespace
        .scanner()
        .keys(database, KeyText.Range.ALL, EntryScanner.Which.ALL, Batches.MOST_KEYS)
        .forEach(
            page ->
                progress.accept(total.addAndGet(remove(REMOVE.with(Change.Option.SILENT), page))));
    namespace.announce(List.of());
    return total.get();
  }

  private long remove(Change change, List<Key> keys) {
    long removed = 0;
    for (List<Cell> batch : Batches.of(keys.stream().sorted().map(Cell::of).toList(), Cell::size)) {
      var deadline = new Deadline(database.settings().lockTimeout());
      for (List<Cell> pending = batch; !pending.isEmpty(); deadline.pause()) {
        if (deadline.hasPassed()) {
          throw new CacheException(
              namespace
                  .settings()
                  .say("a node kept a key claimed for longer than " + Setting.LOCK_TIMEOUT));
        }
        Written written = namespace.write(database, change, pending);
        namespace.await(written.tickets());
        removed += written.count(Result.Kind.REMOVED);
        pending = written.busy(pending);
      }
    }
    return removed;
  }

  private Shown show(EntryReader.Timed entry) {
    byte[] stored = requireNonNull(entry.row().value());
    try {
      Object value = codec.decode(entry.row().key(), stored);
      return new Shown(
          "object",
          value instanceof byte[] bytes
              ? HexFormat.of().formatHex(bytes)
              : value instanceof Object[] array ? Arrays.deepToString(array) : value.toString(),
          stored,
          entry);
    } catch (UndecodableException | StackOverflowError e) {
      try {
        return new Shown("text", PlainCodecs.TEXT.decode(stored), stored, entry);
      } catch (IOException notText) {
        return new Shown(
            "opaque",
            Messages.size(stored.length) + " that are not shown, because " + e.getMessage(),
            stored,
            entry);
      }
    }
  }
}
