package org.pgjcache.internal.jcache;

import java.util.OptionalLong;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.ValueCodec;
import org.pgjcache.internal.store.Result;

/** Increments outside SQL, and their errors. */
final class Counters {
  private Counters() {}

  static <V> V add(Parts<?, V> parts, Result found, @Nullable V before, long delta) {
    ValueCodec<V> codec = parts.items().values().codec();
    OptionalLong current =
        !found.existed()
            ? OptionalLong.of(0)
            : before == null ? OptionalLong.empty() : codec.count(before);
    try {
      return codec.counter(Math.addExact(current.orElseThrow(() -> notACounter(parts)), delta));
    } catch (ArithmeticException e) {
      throw overflow(parts);
    }
  }

  static CacheException notACounter(Parts<?, ?> parts) {
    return new CacheException(
        parts.say("cannot increment a value that is not a counter; only a Long is one"));
  }

  static CacheException overflow(Parts<?, ?> parts) {
    return new CacheException(
        parts.say("the increment would overflow a long, and was not applied"));
  }
}
