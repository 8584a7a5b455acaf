package org.pgjcache.internal.jcache.entry;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.format.UndecodableException;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.codec.value.Nothing;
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

  /**
   * Returns the item with a copy of its key, if one can be made, for use after the call has
   * returned.
   */
  public TypedEntry<K, V> detached(TypedEntry<K, V> item) {
    try {
      Object copy = values.keys().restore(item.id());
      return keyType.isInstance(copy) && copy.equals(item.key())
          ? toFill(keyType.cast(copy))
          : item;
    } catch (UndecodableException e) {
      return item;
    }
  }

  public V check(V value) {
    return value == Nothing.VALUE ? value : checked(value, valueType, "value");
  }

  public @Nullable K restore(Key key) {
    return values.restore(key, keyType);
  }

  /**
   * Returns rounds of distinct items, each in the order they are locked in. Of two equal keys the
   * later wins. There is a second round only for unequal keys that share a text.
   */
  public static <K, V> List<List<TypedEntry<K, V>>> ordered(Stream<TypedEntry<K, V>> items) {
    var rounds = new ArrayList<Map<Key, TypedEntry<K, V>>>();
    items.forEachOrdered(
        item -> {
          int round = 0;
          for (; round < rounds.size(); round++) {
            TypedEntry<K, V> other = rounds.get(round).get(item.id());
            if (other == null || item.id().agreesWith(other.id())) {
              break;
            }
          }
          if (round == rounds.size()) {
            rounds.add(new TreeMap<>());
          }
          rounds.get(round).put(item.id(), item);
        });
    return rounds.stream().map(round -> List.copyOf(round.values())).toList();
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
