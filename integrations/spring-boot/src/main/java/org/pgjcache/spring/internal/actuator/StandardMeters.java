package org.pgjcache.spring.internal.actuator;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.cache.CacheMeterBinder;
import java.lang.management.ManagementFactory;
import javax.management.JMException;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.jcache.JCacheCache;

/**
 * {@code cache.gets} and its kin for one cache, with the tags that Boot gives them. Like Boot's,
 * they read JCache's statistics. Micrometer's own binder cannot find those of a cache with a comma
 * in its name, which is what JSR-107 calls the cache of a method with two parameters.
 */
final class StandardMeters extends CacheMeterBinder<JCacheCache> {
  private final JCacheCache cache;
  private final String managerUri;

  StandardMeters(JCacheCache cache, String managerName) {
    super(cache, cache.getName(), Tags.of("name", cache.getName(), "cache.manager", managerName));
    this.cache = cache;
    managerUri = cache.getNativeCache().getCacheManager().getURI().toString();
  }

  /** Registers the meters unless Boot has, and starts counting unless they are filtered out. */
  void addTo(MeterRegistry registry) {
    if (!isIn(registry)) {
      bindTo(registry);
    }
    if (isIn(registry)) {
      cache.getNativeCache().getCacheManager().enableStatistics(cache.getName(), true);
    }
  }

  @Override
  protected @Nullable Long size() {
    return null;
  }

  @Override
  protected long hitCount() {
    return statistic("CacheHits");
  }

  @Override
  protected Long missCount() {
    return statistic("CacheMisses");
  }

  @Override
  protected Long evictionCount() {
    return statistic("CacheEvictions");
  }

  @Override
  protected long putCount() {
    return statistic("CachePuts");
  }

  @Override
  protected void bindImplementationSpecificMetrics(MeterRegistry registry) {
    Gauge.builder("cache.removals", () -> statistic("CacheRemovals"))
        .tags(getTagsWithCacheName())
        .description("Cache removals")
        .register(registry);
  }

  private boolean isIn(MeterRegistry registry) {
    return !registry.find("cache.gets").tags(getTagsWithCacheName()).meters().isEmpty();
  }

  /** A cache goes by its exact name in JMX only if another has taken the usual one. */
  private long statistic(String attribute) {
    MBeanServer server = ManagementFactory.getPlatformMBeanServer();
    try {
      ObjectName exact = objectName(ObjectName.quote(cache.getName()));
      return (Long)
          server.getAttribute(
              server.isRegistered(exact) ? exact : objectName(usual(cache.getName())), attribute);
    } catch (JMException statisticsAreOff) {
      return 0;
    }
  }

  private ObjectName objectName(String cacheName) throws JMException {
    return new ObjectName(
        "javax.cache:type=CacheStatistics,CacheManager=%s,Cache=%s"
            .formatted(usual(managerUri), cacheName));
  }

  private static String usual(String text) {
    return text.matches("(?s).*[\"*?].*")
        ? ObjectName.quote(text)
        : text.replaceAll("[:=,\n]", ".");
  }
}
