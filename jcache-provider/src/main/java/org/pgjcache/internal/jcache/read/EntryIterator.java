package org.pgjcache.internal.jcache.read;

import static java.util.Objects.requireNonNull;

import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import javax.cache.Cache;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.jcache.entry.TypedEntries;
import org.pgjcache.internal.jcache.entry.TypedEntry;
import org.pgjcache.internal.near.Copy;
import org.pgjcache.internal.store.entry.EncodedEntry;
import org.pgjcache.internal.store.entry.Row;

/**
 * Iterates over pages of rows. It holds no connection, and passes over entries that have expired
 * since their page was read.
 */
final class EntryIterator<K, V> implements Iterator<Cache.Entry<K, V>> {
  private final Supplier<Optional<List<Row>>> pages;
  private final Predicate<Key> wanted;
  private final TypedEntries<K, V> entries;
  private final Consumer<Key> onRead;
  private final Consumer<K> remover;
  private Iterator<Row> page = Collections.emptyIterator();
  private long pageAsked;
  private @Nullable TypedEntry<K, V> next;
  private @Nullable K last;

  EntryIterator(
      Supplier<Optional<List<Row>>> pages,
      Predicate<Key> wanted,
      TypedEntries<K, V> entries,
      Consumer<Key> onRead,
      Consumer<K> remover) {
    this.pages = pages;
    this.wanted = wanted;
    this.entries = entries;
    this.onRead = onRead;
    this.remover = remover;
  }

  @Override
  public boolean hasNext() {
    while (next == null) {
      if (page.hasNext()) {
        next = decode(page.next());
        continue;
      }
      pageAsked = System.nanoTime();
      Optional<List<Row>> rows = pages.get();
      if (rows.isEmpty()) {
        return false;
      }
      page = rows.get().iterator();
    }
    return true;
  }

  @Override
  public Cache.Entry<K, V> next() {
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    TypedEntry<K, V> entry = requireNonNull(next);
    next = null;
    last = entry.key();
    onRead.accept(entry.id());
    return entry;
  }

  @Override
  public void remove() {
    if (last == null) {
      throw new IllegalStateException("Call next() before remove()");
    }
    remover.accept(last);
    last = null;
  }

  private @Nullable TypedEntry<K, V> decode(Row row) {
    K key =
        wanted.test(row.key()) && new Copy(row, pageAsked).isLiveAt(System.nanoTime())
            ? entries.restore(row.key())
            : null;
    V value = key == null ? null : entries.values().decode(row.key(), row.value());
    return key == null || value == null
        ? null
        : new TypedEntry<>(key, value, EncodedEntry.of(row.key()));
  }
}
