package org.pgjcache.internal.jcache.integration;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import javax.cache.Cache;
import javax.cache.integration.CacheWriter;
import javax.cache.integration.CacheWriterException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.jcache.entry.TypedEntry;

/** The application's cache writer. It runs before the cache changes, while the keys are claimed. */
public record WriteThrough<K, V>(CacheWriter<K, V> writer) {
  /** The items that the writer took, and why it did not take the others. */
  public record Taken<K, V>(List<TypedEntry<K, V>> items, @Nullable CacheWriterException failure) {}

  /** Writes an item that has a value, and deletes one that has none. */
  public void apply(TypedEntry<K, V> item) {
    try {
      if (item.value() != null) {
        writer.write(item);
      } else {
        writer.delete(item.key());
      }
    } catch (RuntimeException e) {
      throw wrap(e);
    }
  }

  /**
   * Does the same for items that are all of one kind. A writer that fails leaves in its collection
   * what it has not done.
   */
  public Taken<K, V> applyAll(List<TypedEntry<K, V>> items) {
    boolean writes = items.get(0).value() != null;
    Collection<Cache.Entry<? extends K, ? extends V>> entries = new ArrayList<>(items);
    Collection<K> keys =
        items.stream().map(TypedEntry::key).collect(Collectors.toCollection(ArrayList::new));
    try {
      if (writes) {
        writer.writeAll(entries);
      } else {
        writer.deleteAll(keys);
      }
      return new Taken<>(items, null);
    } catch (RuntimeException e) {
      Set<Object> left =
          writes
              ? entries.stream().map(Cache.Entry::getKey).collect(Collectors.toSet())
              : new HashSet<>(keys);
      return new Taken<>(
          items.stream().filter(item -> !left.contains(item.key())).toList(), wrap(e));
    }
  }

  private static CacheWriterException wrap(RuntimeException e) {
    return e instanceof CacheWriterException wrapped ? wrapped : new CacheWriterException(e);
  }
}
