package org.pgjcache.internal.jcache.read;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import javax.cache.Cache;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.codec.key.KeyText;
import org.pgjcache.internal.jcache.entry.TypedEntries;
import org.pgjcache.internal.jcache.management.Statistics;
import org.pgjcache.internal.jcache.write.AccessExpiry;
import org.pgjcache.internal.jcache.write.Writes;
import org.pgjcache.internal.node.Namespace;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Session;
import org.pgjcache.internal.store.entry.Batches;
import org.pgjcache.internal.store.entry.EntryScanner;
import org.pgjcache.internal.store.entry.Row;

/** Reads and removes by range, a page at a time. */
public record Scans<K, V>(
    Namespace namespace,
    Session session,
    TypedEntries<K, V> typed,
    Writes<K, V> writes,
    AccessExpiry accessExpiry,
    Statistics statistics) {
  public Stream<String> keys(String prefix, @Nullable String after, int pageSize) {
    if (!namespace.following().mayServe()) {
      return Stream.empty();
    }
    KeyText.Range range = KeyText.range(prefix);
    if (after != null) {
      range = EntryScanner.after(typed.values().keys().identify(after), range);
    }
    return served(range, prefix, pageSize).flatMap(key -> Stream.ofNullable(text(key)));
  }

  /** Returns the entries whose keys start with the prefix, or all if there is none. */
  public Iterator<Cache.Entry<K, V>> entries(@Nullable String prefix, Consumer<K> remover) {
    KeyText.Range range = prefix == null ? KeyText.Range.ALL : KeyText.range(prefix);
    Iterator<List<Row>> pages = scanner().rows(session, range).iterator();
    return new EntryIterator<>(
        () -> namespace.lookups().orMiss(session, () -> next(pages), Optional.empty()),
        key -> range.exact() || startsWith(key, requireNonNull(prefix)),
        typed,
        key -> {
          statistics.noteLookUp(true);
          accessExpiry.note(key, null);
        },
        remover);
  }

  public long count(@Nullable String prefix) {
    if (!namespace.following().mayServe()) {
      return 0;
    }
    KeyText.Range range = prefix == null ? KeyText.Range.ALL : KeyText.range(prefix);
    return range.exact() && namespace.following().withheld().isEmpty()
        ? scanner().count(session, range)
        : served(range, requireNonNullElse(prefix, ""), Batches.MOST_KEYS).count();
  }

  /** Takes in claimed keys too, so that a load in progress is not stored afterwards. */
  public long remove(@Nullable String prefix) {
    namespace.floor().raise(session);
    return removeRows(prefix);
  }

  /** Does the same for a caller that has locked the whole cache, or raised its floor. */
  public long removeRows(@Nullable String prefix) {
    KeyText.Range range = prefix == null ? KeyText.Range.ALL : KeyText.range(prefix);
    String wanted = requireNonNullElse(prefix, "");
    long removed =
        pages(range, wanted, EntryScanner.Which.LIVE_OR_CLAIMED, Batches.MOST_KEYS)
            .mapToLong(writes::removeAll)
            .sum();
    catchUp();
    return removed;
  }

  public void clear() {
    namespace.floor().raise(session);
    pages(KeyText.Range.ALL, "", EntryScanner.Which.ALL, Batches.MOST_KEYS).forEach(writes::clear);
    catchUp();
  }

  /** A scan does not see a key whose removal has committed but has not reached every node yet. */
  private void catchUp() {
    if (session instanceof Database) {
      namespace.announce(List.of());
    }
  }

  private Stream<Key> served(KeyText.Range range, String prefix, int pageSize) {
    Set<Key> withheld = namespace.following().withheld();
    return pages(range, prefix, EntryScanner.Which.LIVE, pageSize)
        .flatMap(List::stream)
        .filter(key -> !withheld.contains(key));
  }

  private Optional<List<Row>> next(Iterator<List<Row>> pages) {
    Set<Key> withheld = namespace.following().withheld();
    return pages.hasNext()
        ? Optional.of(pages.next().stream().filter(row -> !withheld.contains(row.key())).toList())
        : Optional.empty();
  }

  private Stream<List<Key>> pages(
      KeyText.Range range, String prefix, EntryScanner.Which which, int pageSize) {
    return scanner()
        .keys(session, range, which, pageSize)
        .map(
            page ->
                range.exact()
                    ? page
                    : page.stream().filter(key -> startsWith(key, prefix)).toList());
  }

  private boolean startsWith(Key key, String prefix) {
    return requireNonNullElse(text(key), "").startsWith(prefix);
  }

  private @Nullable String text(Key key) {
    return typed.values().restore(key, String.class);
  }

  private EntryScanner scanner() {
    return namespace.scanner();
  }
}
