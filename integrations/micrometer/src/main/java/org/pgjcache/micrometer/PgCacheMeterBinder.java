package org.pgjcache.micrometer;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.FunctionTimer;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import org.pgjcache.CacheMetrics;
import org.pgjcache.ManagerMetrics;
import org.pgjcache.ManagerMetrics.FeedState;
import org.pgjcache.PgCache;
import org.pgjcache.PgCacheManager;

/**
 * Meters named {@code pgjcache.*} for a manager and its caches. They read totals that are kept
 * anyway, so they cost operations nothing.
 */
public final class PgCacheMeterBinder implements MeterBinder {
  private final PgCacheManager manager;
  private final Tags tags;
  private final Map<String, CacheMetrics> caches = new HashMap<>();
  private final List<MeterRegistry> registries = new ArrayList<>();

  /** Creates a binder. Give tags if several managers share a registry. */
  public PgCacheMeterBinder(PgCacheManager manager, Tag... tags) {
    this.manager = manager;
    this.tags = Tags.of(tags);
  }

  /** Registers the manager's meters, and those of the caches that it has now or that were added. */
  @Override
  public synchronized void bindTo(MeterRegistry registry) {
    for (String name : manager.getCacheNames()) {
      PgCache<?, ?> cache = manager.getCache(name);
      if (cache != null) {
        caches.putIfAbsent(name, cache.metrics());
      }
    }
    registries.add(registry);
    bindManager(registry, manager.metrics());
    caches.forEach((name, metrics) -> bindCache(registry, name, metrics));
  }

  /** Adds a cache that was created after binding, or a Hibernate region. */
  public synchronized void add(String name, CacheMetrics metrics) {
    if (caches.putIfAbsent(name, metrics) == null) {
      registries.forEach(registry -> bindCache(registry, name, metrics));
    }
  }

  private void bindManager(MeterRegistry registry, ManagerMetrics node) {
    for (FeedState state : FeedState.values()) {
      Gauge.builder("pgjcache.feed", node, same -> same.feedState() == state ? 1 : 0)
          .tags(tags.and("state", state.name().toLowerCase(Locale.ROOT)))
          .description("1 for the state that the feed is in")
          .register(registry);
    }
    Gauge.builder("pgjcache.pool.connections", node, ManagerMetrics::activeConnections)
        .tags(tags.and("state", "active"))
        .register(registry);
    Gauge.builder("pgjcache.pool.connections", node, ManagerMetrics::idleConnections)
        .tags(tags.and("state", "idle"))
        .register(registry);
    Gauge.builder("pgjcache.pool.waiting", node, ManagerMetrics::waitingThreads)
        .tags(tags)
        .description("Threads waiting for a connection")
        .register(registry);
    Gauge.builder("pgjcache.near.used", node, ManagerMetrics::nearTotalBytes)
        .tags(tags)
        .description("The heap that all local copies and miss filters take")
        .baseUnit("bytes")
        .register(registry);
    Gauge.builder("pgjcache.near.limit", node, ManagerMetrics::nearTotalLimit)
        .tags(tags)
        .description("The heap that they may take")
        .baseUnit("bytes")
        .register(registry);
    FunctionCounter.builder("pgjcache.password.refreshes", node, ManagerMetrics::passwordRefreshes)
        .tags(tags)
        .register(registry);
  }

  private void bindCache(MeterRegistry registry, String name, CacheMetrics metrics) {
    var meters = new CacheMeters(registry, tags.and("cache", name), metrics);
    meters.reads("hit", "near", CacheMetrics::nearHits);
    meters.reads("hit", "table", CacheMetrics::tableHits);
    meters.reads("miss", "filter", CacheMetrics::filterHits);
    meters.reads("miss", "table", CacheMetrics::tableMisses);
    meters.count("pgjcache.outage.misses", CacheMetrics::outageMisses);
    meters.count("pgjcache.evictions", CacheMetrics::evictions);
    meters.count("pgjcache.decode.failures", CacheMetrics::decodeFailures);
    meters.count("pgjcache.events.lost", CacheMetrics::lostEvents);
    meters.time("pgjcache.loads", metrics.loads());
    meters.time("pgjcache.stores", metrics.stores());
    meters.time("pgjcache.acknowledgements", metrics.acknowledgements());
    Gauge.builder("pgjcache.near.size", metrics, CacheMetrics::nearBytes)
        .tags(meters.tags())
        .baseUnit("bytes")
        .register(registry);
  }

  private record CacheMeters(MeterRegistry registry, Tags tags, CacheMetrics metrics) {
    void reads(String result, String source, ToDoubleFunction<CacheMetrics> total) {
      FunctionCounter.builder("pgjcache.reads", metrics, total)
          .tags(tags.and("result", result, "source", source))
          .register(registry);
    }

    void count(String name, ToDoubleFunction<CacheMetrics> total) {
      FunctionCounter.builder(name, metrics, total).tags(tags).register(registry);
    }

    void time(String name, CacheMetrics.Timing timing) {
      FunctionTimer.builder(
              name, timing, CacheMetrics.Timing::count, same -> same.total().toNanos(), NANOSECONDS)
          .tags(tags)
          .register(registry);
    }
  }
}
