package org.pgjcache.benchmarks.endurance;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import javax.cache.configuration.MutableConfiguration;
import org.pgjcache.PgCache;
import org.pgjcache.PgCacheManager;
import org.pgjcache.benchmarks.data.Keys;
import org.pgjcache.benchmarks.report.Report;
import org.pgjcache.benchmarks.servers.Route;
import org.pgjcache.benchmarks.servers.Servers;

/**
 * Ten minutes of overwriting, removing and expiring, with large values among them, on two nodes.
 */
public final class Churn {
  private static final List<byte[]> VALUES =
      List.of(Keys.value(256), Keys.value(2000), Keys.value(40_000));
  private static final int CALLS_A_SECOND = 2000;

  private Churn() {}

  public static String measure() {
    var table =
        new StringBuilder(
            "| Minute | Calls | Table and indexes, MB | TOAST, MB | Live heap, MB |\n|--:|--:|--:|--:|--:|\n");
    try (PgCacheManager first = PgCacheManager.open(Route.LOOPBACK.settings());
        PgCacheManager second = PgCacheManager.open(Route.LOOPBACK.settings())) {
      List<PgCache<Integer, byte[]>> nodes =
          Stream.of(first, second)
              .map(node -> node.createCache("churn", new MutableConfiguration<Integer, byte[]>()))
              .toList();
      long start = System.nanoTime();
      long calls = 0;
      for (int minute = 1; minute <= 10; minute++) {
        for (; System.nanoTime() - start < Duration.ofMinutes(minute).toNanos(); calls++) {
          LockSupport.parkNanos(start + calls * 1_000_000_000 / CALLS_A_SECOND - System.nanoTime());
          call(nodes.get((int) (calls % 2)));
        }
        long toast =
            Servers.sql(
                "SELECT pg_total_relation_size(reltoastrelid) FROM pg_class WHERE relname = 'pgjcache_entries'");
        table.append(
            Report.format(
                "| %d | %,d | %d | %d | %d |\n",
                minute,
                calls,
                (Servers.sql("SELECT pg_total_relation_size('pgjcache_entries')") - toast) >> 20,
                toast >> 20,
                Growth.liveHeap() >> 20));
      }
    }
    return table.toString();
  }

  private static void call(PgCache<Integer, byte[]> cache) {
    ThreadLocalRandom random = ThreadLocalRandom.current();
    int key = random.nextInt(10_000);
    byte[] value = VALUES.get(random.nextInt(VALUES.size()));
    switch (random.nextInt(10)) {
      case 0 -> cache.put(key, value);
      case 1, 2 -> cache.put(key, value, Duration.ofSeconds(5));
      case 3 -> cache.remove(key);
      default -> cache.get(key);
    }
  }
}
