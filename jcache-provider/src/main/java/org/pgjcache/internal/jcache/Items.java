package org.pgjcache.internal.jcache;

import java.util.List;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.Key;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.node.Values;
import org.pgjcache.internal.store.Cell;

/**
 * Checks callers' keys and values against the cache's types, and encodes them before anything is
 * written.
 */
record Items<K, V>(CacheSettings cache, Class<K> keyType, Class<V> valueType, Values<V> values) {
  /** Returns what to look the key up by. */
  Key identify(K key) {
    return values.keys().identify(checked(key, keyType, "key"));
  }

  /** Returns an item for an operation that stores nothing. */
  Item<K, V> of(K key) {
    return new Item<>(key, null, Cell.of(identify(key)));
  }

  /** Returns an item for an operation that finds its value later. */
  Item<K, V> toFill(K key) {
    return new Item<>(key, null, Cell.of(values.keys().describe(checked(key, keyType, "key"))));
  }

  Item<K, V> of(K key, V value) {
    return with(toFill(key), value);
  }

  Item<K, V> with(Item<K, V> item, V value) {
    return new Item<>(
        item.key(), value, new Cell(item.id(), values.encode(item.id(), check(value))));
  }

  V check(V value) {
    return checked(value, valueType, "value");
  }

  @Nullable K restore(Key key) {
    return values.restore(key, keyType);
  }

  /**
   * Returns distinct items in the order they are locked in. Of two that are one entry, the later
   * wins.
   */
  static <K, V> List<Item<K, V>> ordered(Stream<Item<K, V>> items) {
    var byKey = new TreeMap<Key, Item<K, V>>();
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
