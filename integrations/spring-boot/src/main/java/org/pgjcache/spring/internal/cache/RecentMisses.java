package org.pgjcache.spring.internal.cache;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.framework.CacheEntry;
import org.pgjcache.spring.internal.transaction.WebRequest;

/**
 * When this thread last missed each key, so that a put which follows can be taken for a load. They
 * are forgotten with the web request that met them.
 */
final class RecentMisses {
  private static final int MOST = 1024;
  private static final ThreadLocal<RecentMisses> OWN = new ThreadLocal<>();

  private final @Nullable WebRequest request = WebRequest.current();

  private record Missed(int cache, long key) {}

  private final Map<Missed, Long> moments = new LinkedHashMap<>();

  private RecentMisses() {}

  static void note(SharedCache cache, CacheEntry key, long moment) {
    RecentMisses own = current();
    if (own == null) {
      own = new RecentMisses();
      OWN.set(own);
    }
    own.moments.remove(id(cache, key));
    own.moments.put(id(cache, key), moment);
    if (own.moments.size() > MOST) {
      own.moments.remove(own.moments.keySet().iterator().next());
    }
  }

  /** Forgets a miss, and returns its moment. */
  static @Nullable Long take(SharedCache cache, CacheEntry key) {
    RecentMisses own = current();
    return own == null ? null : own.moments.remove(id(cache, key));
  }

  static void forgetAll(SharedCache cache) {
    RecentMisses own = current();
    if (own != null) {
      own.moments.keySet().removeIf(missed -> missed.cache() == id(cache));
    }
  }

  private static @Nullable RecentMisses current() {
    RecentMisses own = OWN.get();
    return own != null && Objects.equals(own.request, WebRequest.current()) ? own : null;
  }

  private static Missed id(SharedCache cache, CacheEntry key) {
    return new Missed(id(cache), key.fingerprint());
  }

  private static int id(SharedCache cache) {
    return System.identityHashCode(cache.getNativeCache());
  }
}
