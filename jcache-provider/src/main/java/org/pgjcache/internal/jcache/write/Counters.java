package org.pgjcache.internal.jcache.write;

import java.util.OptionalLong;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.value.ValueCodec;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.jcache.entry.TypedEntries;
import org.pgjcache.internal.store.entry.Result;

/** Increments outside SQL, and their errors. */
final class Counters {
  private Counters() {}

  static <V> V add(TypedEntries<?, V> items, Result found, @Nullable V before, long delta) {
    ValueCodec<V> codec = items.values().codec();
    OptionalLong current =
        !found.existed()
            ? OptionalLong.of(0)
            : before == null ? OptionalLong.empty() : codec.count(before);
    try {
      return codec.counter(
          Math.addExact(current.orElseThrow(() -> notACounter(items.cache())), delta));
    } catch (ArithmeticException e) {
      throw overflow(items.cache());
    }
  }

  static CacheException notACounter(CacheSettings cache) {
    return new CacheException(
        cache.say("cannot increment a value that is not a counter; only a Long is one"));
  }

  static CacheException overflow(CacheSettings cache) {
    return new CacheException(
        cache.say("the increment would overflow a long, and was not applied"));
  }
}
