package org.pgjcache.internal.jcache.entry;

import java.util.List;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.node.TypedValues;
import org.pgjcache.internal.store.entry.EncodedEntry;

/**
 * Checks callers' keys and values against the cache's types, and encodes them before anything is
 * written.
 */
public record TypedEntries<K, V>(
    CacheSettings cache, Class<K> keyType, Class<V> valueType, TypedValues<V> values) {
  /** Returns what to look the key up by. */
  public Key identify(K key) {
    return values.keys().identify(checked(key, keyType, "key"));
  }

  /** Returns an item for an operation that stores nothing. */
  public TypedEntry<K, V> of(K key) {
    return new TypedEntry<>(key, null, EncodedEntry.of(identify(key)));
  }

  /** Returns an item for an operation that finds its value later. */
  public TypedEntry<K, V> toFill(K key) {
    return new TypedEntry<>(
        key, null, EncodedEntry.of(values.keys().describe(checked(key, keyType, "key"))));
  }

  public TypedEntry<K, V> of(K key, V value) {
    return with(toFill(key), value);
  }

  public TypedEntry<K, V> with(TypedEntry<K, V> item, V value) {
    return new TypedEntry<>(
        item.key(), value, new EncodedEntry(item.id(), values.encode(item.id(), check(value))));
  }

  public V check(V value) {
    return checked(value, valueType, "value");
  }

  public @Nullable K restore(Key key) {
    return values.restore(key, keyType);
  }

  /**
   * Returns distinct items in the order they are locked in. Of two that are one entry, the later
   * wins.
   */
  public static <K, V> List<TypedEntry<K, V>> ordered(Stream<TypedEntry<K, V>> items) {
    var byKey = new TreeMap<Key, TypedEntry<K, V>>();
    items.forEachOrdered(item -> byKey.put(item.id(), item));
    return List.copyOf(byKey.values());
  }

  private <T> T checked(@Nullable T given, Class<T> type, String what) {
    if (given == null) {
      throw new NullPointerException(cache.say("the " + what + " is null"));
    }
    if (!type.isInstance(given)) {
      throw new ClassCastException(
          cache.say(
              "the " + what + " is a " + given.getClass().getName() + ", not a " + type.getName()));
    }
    return given;
  }
}
