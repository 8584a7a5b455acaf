package org.pgjcache.spring.internal.cache;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import javax.cache.configuration.Configuration;
import org.pgjcache.PgCacheManager;
import org.pgjcache.internal.framework.FollowedTables;
import org.pgjcache.internal.framework.FrameworkCache;
import org.pgjcache.spring.internal.transaction.Background;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.BeanFactoryAware;
import org.springframework.cache.Cache;
import org.springframework.cache.jcache.JCacheCache;
import org.springframework.cache.jcache.JCacheCacheManager;

/** Creates a cache the first time that its name is used. */
public final class OnDemandCacheManager extends JCacheCacheManager implements BeanFactoryAware {
  private final PgCacheManager manager;
  private final Supplier<Configuration<?, ?>> defaults;
  private final List<Consumer<JCacheCache>> observers = new ArrayList<>();
  private final Map<String, JCacheCache> opened = new LinkedHashMap<>();

  private Supplier<Background> background = () -> Background.PLAIN;

  /** The defaults configure each cache that the manager does not have yet. */
  public OnDemandCacheManager(PgCacheManager manager, Supplier<Configuration<?, ?>> defaults) {
    super(manager);
    this.manager = manager;
    this.defaults = defaults;
  }

  /** Shows the observer each cache once: those there are, and later ones before their first use. */
  public synchronized void forEachCache(Consumer<JCacheCache> observer) {
    observers.add(observer);
    opened.values().forEach(observer);
  }

  @Override
  public void setBeanFactory(BeanFactory beans) {
    background = Background.of(beans);
  }

  /**
   * Spring's decorator would hide from these caches the transactions that they follow themselves.
   */
  @Override
  protected Cache decorateCache(Cache cache) {
    return cache instanceof SharedCache ? cache : super.decorateCache(cache);
  }

  @Override
  protected Collection<Cache> loadCaches() {
    // A table that cannot be followed fails the start, and not the first call.
    return Stream.concat(
            StreamSupport.stream(manager.getCacheNames().spliterator(), false),
            FollowedTables.cachesOf(manager).stream())
        .distinct()
        .map(this::getMissingCache)
        .toList();
  }

  @Override
  protected synchronized Cache getMissingCache(String name) {
    JCacheCache known = opened.get(name);
    if (known != null) {
      return known;
    }
    if (manager.getCache(name) == null) {
      FrameworkCache.create(manager, name, defaults.get());
    }
    var plain = new JCacheCache(requireNonNull(manager.getCache(name)), isAllowNullValues());
    JCacheCache cache =
        requireNonNullElse(SharedCache.replacing(plain, () -> background.get()), plain);
    observers.forEach(observer -> observer.accept(cache));
    opened.put(name, cache);
    return cache;
  }
}
