package org.pgjcache.spring.internal.actuator;

import java.util.Optional;
import java.util.stream.Stream;
import org.pgjcache.PgCacheManager;
import org.pgjcache.spring.internal.manager.Caches;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.CacheManager;

/** Finds the manager that an application uses, without opening one that it does not. */
final class OpenManager {
  private OpenManager() {}

  static Optional<PgCacheManager> in(ConfigurableListableBeanFactory beans) {
    // If ours is wanted, it is mostly by one of these.
    Stream.of(beans.getBeanNamesForType(CacheManager.class, false, false)).forEach(beans::getBean);
    boolean unwanted =
        beans.containsBeanDefinition(Caches.PG_MANAGER)
            && beans.getBeanDefinition(Caches.PG_MANAGER).isFallback()
            && !beans.containsSingleton(Caches.PG_MANAGER);
    return unwanted
        ? Optional.empty()
        : Optional.ofNullable(beans.getBeanProvider(PgCacheManager.class).getIfUnique());
  }
}
