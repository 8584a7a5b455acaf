package org.pgjcache.internal.jcache;

import static java.util.Objects.requireNonNull;

import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.function.Consumer;
import java.util.function.Predicate;
import javax.cache.Cache;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.Key;
import org.pgjcache.internal.near.Copy;
import org.pgjcache.internal.store.Cell;
import org.pgjcache.internal.store.Row;
import org.pgjcache.internal.store.Session;

/**
 * Iterates over pages of rows. It holds no connection, and passes over entries that have expired
 * since their page was read.
 */
final class EntryIterator<K, V> implements Iterator<Cache.Entry<K, V>> {
  private final Parts<K, V> parts;
  private final Accesses<K, V> accesses;
  private final Iterator<List<Row>> pages;
  private final Predicate<Key> wanted;
  private final Consumer<K> remover;
  private Iterator<Row> page = Collections.emptyIterator();
  private long pageAsked;
  private @Nullable Item<K, V> next;
  private @Nullable K last;

  EntryIterator(
      Parts<K, V> parts,
      Session session,
      Iterator<List<Row>> pages,
      Predicate<Key> wanted,
      Consumer<K> remover) {
    this.parts = parts;
    this.accesses = new Accesses<>(parts, session);
    this.pages = pages;
    this.wanted = wanted;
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
      if (!parts.namespace().orMiss(accesses.session(), pages::hasNext, false)) {
        return false;
      }
      page = pages.next().iterator();
    }
    return true;
  }

  @Override
  public Cache.Entry<K, V> next() {
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    Item<K, V> entry = requireNonNull(next);
    next = null;
    last = entry.key();
    parts.statistics().noteLookUp(true);
    accesses.note(entry.id(), null);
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

  private @Nullable Item<K, V> decode(Row row) {
    K key =
        wanted.test(row.key()) && new Copy(row, pageAsked).isLiveAt(System.nanoTime())
            ? parts.items().restore(row.key())
            : null;
    V value = key == null ? null : parts.items().values().decode(row.key(), row.value());
    return key == null || value == null ? null : new Item<>(key, value, Cell.of(row.key()));
  }
}
