package org.pgjcache.benchmarks.endurance;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.ToLongFunction;
import javax.cache.configuration.MutableConfiguration;
import org.pgjcache.CacheMetrics;
import org.pgjcache.PgCache;
import org.pgjcache.PgCacheManager;
import org.pgjcache.benchmarks.data.Keys;
import org.pgjcache.benchmarks.report.Report;
import org.pgjcache.benchmarks.servers.Route;

/**
 * Ten minutes of a thousand caches with default settings, whose values would not fit the heap.
 * Which of them are busy changes every minute.
 */
public final class ManyCaches {
  private static final int CACHES = 1000;
  private static final int BUSY_CACHES = 10;
  private static final int KEYS = 50;
  private static final int CALLS_A_SECOND = 400;
  private static final byte[] BYTES = Keys.value(10_000);

  private final PgCacheManager manager;
  private final List<PgCache<Integer, Object>> caches = new ArrayList<>();

  private ManyCaches(PgCacheManager manager) {
    this.manager = manager;
  }

  public static String measure() {
    try (PgCacheManager manager = PgCacheManager.open(Route.LOOPBACK.settings())) {
      return new ManyCaches(manager).run();
    }
  }

  private String run() {
    // The first cache pays for what all share.
    open();
    long withOne = Growth.liveHeap();
    while (caches.size() < CACHES) {
      open();
    }
    var report =
        new StringBuilder(
            Report.format(
                "A cache with one local copy takes %.1f kB. The budget is %.1f MB.\n\n",
                (double) (Growth.liveHeap() - withOne) / (CACHES - 1) / 1024,
                megabytes(manager.metrics().nearTotalLimit())));
    report.append(
        "| Minute | Calls | Gets from local copies | Caches with copies | Counted, MB | Live heap, MB |\n|--:|--:|--:|--:|--:|--:|\n");
    report.append(row(0, 0, 0));
    long start = System.nanoTime();
    long calls = 0;
    for (int minute = 1; minute <= 10; minute++) {
      long hits = sum(CacheMetrics::nearHits);
      long before = calls;
      for (; System.nanoTime() - start < Duration.ofMinutes(minute).toNanos(); calls++) {
        LockSupport.parkNanos(start + calls * 1_000_000_000 / CALLS_A_SECOND - System.nanoTime());
        call(minute);
      }
      report.append(
          row(
              minute,
              calls,
              (double) (sum(CacheMetrics::nearHits) - hits) / (double) (calls - before)));
    }
    return report.toString();
  }

  /** Opens a cache, and reads its one entry until a local copy answers. */
  private void open() {
    PgCache<Integer, Object> cache =
        manager.createCache("cache" + caches.size(), new MutableConfiguration<>());
    caches.add(cache);
    cache.put(-1, "first");
    while (cache.get(-1) != null && cache.metrics().nearHits() == 0) {
      LockSupport.parkNanos(5_000_000);
    }
  }

  private void call(int minute) {
    ThreadLocalRandom random = ThreadLocalRandom.current();
    PgCache<Integer, Object> cache =
        caches.get(
            random.nextBoolean()
                ? minute * BUSY_CACHES + random.nextInt(BUSY_CACHES)
                : random.nextInt(CACHES));
    int key = random.nextInt(KEYS);
    if (cache.get(key) == null) {
      cache.put(key, key % 2 == 0 ? BYTES : Weights.lines(key));
    }
  }

  private String row(int minute, long calls, double nearShare) {
    String row =
        Report.format(
            "| %d | %,d | %.0f%% | %,d | %.1f | %.1f |\n",
            minute,
            calls,
            100 * nearShare,
            sum(metrics -> Long.signum(metrics.nearBytes())),
            megabytes(manager.metrics().nearTotalBytes()),
            megabytes(Growth.liveHeap()));
    System.out.print(row);
    return row;
  }

  private long sum(ToLongFunction<CacheMetrics> total) {
    return caches.stream().map(PgCache::metrics).mapToLong(total).sum();
  }

  private static double megabytes(long bytes) {
    return (double) bytes / (1 << 20);
  }
}
