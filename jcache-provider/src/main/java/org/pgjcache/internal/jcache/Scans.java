package org.pgjcache.internal.jcache;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import javax.cache.Cache;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.Key;
import org.pgjcache.internal.codec.KeyText;
import org.pgjcache.internal.store.Batches;
import org.pgjcache.internal.store.Database;
import org.pgjcache.internal.store.EntryScanner;
import org.pgjcache.internal.store.Row;
import org.pgjcache.internal.store.Session;

/** Reads and removes by range, a page at a time. */
record Scans<K, V>(Parts<K, V> parts, Session session) {
  Stream<String> keys(String prefix, @Nullable String after, int pageSize) {
    KeyText.Range range = KeyText.range(prefix);
    if (after != null) {
      range = EntryScanner.after(parts.items().values().keys().identify(after), range);
    }
    return pages(range, prefix, EntryScanner.Which.LIVE, pageSize)
        .flatMap(List::stream)
        .flatMap(key -> Stream.ofNullable(text(key)));
  }

  /** Returns the entries whose keys start with the prefix, or all if there is none. */
  Iterator<Cache.Entry<K, V>> entries(@Nullable String prefix, Consumer<K> remover) {
    KeyText.Range range = prefix == null ? KeyText.Range.ALL : KeyText.range(prefix);
    Iterator<List<Row>> pages = scanner().rows(session, range).iterator();
    return new EntryIterator<>(
        parts,
        session,
        pages,
        key -> range.exact() || startsWith(key, requireNonNull(prefix)),
        remover);
  }

  long count(@Nullable String prefix) {
    KeyText.Range range = prefix == null ? KeyText.Range.ALL : KeyText.range(prefix);
    return range.exact()
        ? scanner().count(session, range)
        : keys(requireNonNull(prefix), null, Batches.MOST_KEYS).count();
  }

  /** Takes in claimed keys too, so that a load in progress is not stored afterwards. */
  long remove(@Nullable String prefix) {
    var writes = new Writes<>(parts, session);
    KeyText.Range range = prefix == null ? KeyText.Range.ALL : KeyText.range(prefix);
    String wanted = requireNonNullElse(prefix, "");
    long removed =
        pages(range, wanted, EntryScanner.Which.LIVE_OR_CLAIMED, Batches.MOST_KEYS)
            .mapToLong(writes::removeAll)
            .sum();
    catchUp();
    return removed;
  }

  void clear() {
    pages(KeyText.Range.ALL, "", EntryScanner.Which.ALL, Batches.MOST_KEYS)
        .forEach(new Writes<>(parts, session)::clear);
    catchUp();
  }

  /** A scan does not see a key whose removal has committed but has not reached every node yet. */
  private void catchUp() {
    if (session instanceof Database) {
      parts.namespace().announce(List.of());
    }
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
    return parts.items().values().restore(key, String.class);
  }

  private EntryScanner scanner() {
    return parts.namespace().scanner();
  }
}
