package org.pgjcache.spring.internal.tag;

import java.util.List;
import java.util.Objects;
import org.pgjcache.internal.framework.TagLocks;
import org.pgjcache.spring.internal.transaction.Deferred;
import org.pgjcache.spring.internal.transaction.Scope;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;

/** One call's invalidation of tags. */
sealed interface Invalidation {
  /** Has the tags' entries be absent from now on. */
  void begin(List<String> tags);

  /** Lets them be cached again once the scope has ended. */
  void endWith(Scope scope);

  /** By locks on the tags' marks. */
  record ByLocks(TagLocks locks) implements Invalidation {
    @Override
    public void begin(List<String> tags) {
      locks.lock(tags);
    }

    @Override
    public void endWith(Scope scope) {
      if (!(scope instanceof Deferred transaction && transaction.keepUntilEnd(locks))) {
        locks.release();
      }
    }
  }

  /** Another provider's caches know no tags, so any of their entries may have them. */
  record ByClearing(List<CacheManager> managers) implements Invalidation {
    @Override
    public void begin(List<String> tags) {}

    @Override
    public void endWith(Scope scope) {
      clear();
      if (scope instanceof Deferred) {
        scope.onceCommitted(this::clear);
      }
    }

    private void clear() {
      managers.forEach(
          manager ->
              manager.getCacheNames().stream()
                  .map(manager::getCache)
                  .filter(Objects::nonNull)
                  .forEach(Cache::clear));
    }
  }
}
