package org.pgjcache.internal.jcache.read;

import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.jcache.write.Intent;

/**
 * What a read turns to for keys that are missing or old.
 *
 * @param load gives the values that there are for some keys
 * @param intent gives their expiry
 * @param context is given a reload on the reader's thread, and wraps it for the one it will run on
 */
public record Loader<K, V>(
    Function<List<K>, Map<K, V>> load, Intent<V> intent, UnaryOperator<Runnable> context) {
  public static <K, V> Loader<K, V> ofAll(Function<List<K>, Map<K, V>> load, Intent<V> intent) {
    return new Loader<>(load, intent, UnaryOperator.identity());
  }

  /** Returns the loader for a read of one key. */
  public static <K, V> Loader<K, V> ofOne(
      Function<? super K, ? extends @Nullable V> load, Intent<V> intent) {
    return ofAll(
        keys -> {
          V value = load.apply(keys.get(0));
          return value == null ? Map.of() : Map.of(keys.get(0), value);
        },
        intent);
  }

  public Loader<K, V> reloadingIn(UnaryOperator<Runnable> wrapper) {
    return new Loader<>(load, intent, wrapper);
  }
}
