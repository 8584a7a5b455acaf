package org.pgjcache.spring.internal.method;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.pgjcache.spring.internal.cache.SharedCache;
import org.pgjcache.spring.internal.transaction.Background;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.jcache.JCacheCache;
import org.springframework.cache.transaction.TransactionAwareCacheDecorator;
import org.springframework.util.ConcurrentReferenceHashMap;

/** Finds pgjcache behind whatever cache an annotation resolves to. */
final class MethodCaches {
  private final Supplier<Background> background;
  private final Map<Cache, Optional<SharedCache>> adapters = new ConcurrentReferenceHashMap<>();

  MethodCaches(BeanFactory beans) {
    this.background = Background.of(beans);
  }

  /** Returns the caches with a view in the place of each of ours. */
  List<Cache> viewsOf(Collection<? extends Cache> resolved, Function<SharedCache, Cache> view) {
    // The usual case is on the path of every hit.
    if (resolved instanceof List<?> list
        && list.size() == 1
        && list.get(0) instanceof SharedCache ours) {
      return List.of(view.apply(ours));
    }
    var views = new ArrayList<Cache>(resolved.size());
    for (Cache cache : resolved) {
      SharedCache ours = behind(cache);
      views.add(ours == null ? cache : view.apply(ours));
    }
    return views;
  }

  /** Returns null for another provider's cache, and for one that the application has wrapped. */
  private @Nullable SharedCache behind(Cache cache) {
    if (cache instanceof SharedCache ours) {
      return ours;
    }
    if (cache.getClass() == TransactionAwareCacheDecorator.class) {
      return behind(((TransactionAwareCacheDecorator) cache).getTargetCache());
    }
    return cache.getClass() == JCacheCache.class
        ? adapters
            .computeIfAbsent(
                cache,
                same -> Optional.ofNullable(SharedCache.replacing((JCacheCache) cache, background)))
            .orElse(null)
        : null;
  }
}
