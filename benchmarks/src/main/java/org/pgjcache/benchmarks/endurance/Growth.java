package org.pgjcache.benchmarks.endurance;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.StreamSupport;
import javax.cache.configuration.MutableConfiguration;
import org.pgjcache.PgCache;
import org.pgjcache.PgCacheManager;
import org.pgjcache.benchmarks.data.Keys;
import org.pgjcache.benchmarks.report.Report;
import org.pgjcache.benchmarks.servers.Route;
import org.pgjcache.benchmarks.servers.Servers;

/**
 * How costs change with the number of entries. It runs in a small heap, which shows that nothing
 * needs more.
 */
public final class Growth {
  private static final byte[] VALUE = Keys.value(256);

  private Growth() {}

  public static String measure(List<Integer> sizes) {
    var table =
        new StringBuilder(
            "| Entries | Bytes an entry | get, µs | put, µs | Iterate, entries/s | Sweep, entries/s | Clear, entries/s | Another cache's put meanwhile: p99, worst | Peak live heap |\n|--:|--:|--:|--:|--:|--:|--:|--:|--:|\n");
    try (PgCacheManager manager =
        PgCacheManager.open(Route.LOOPBACK.settings("near-cache=off", "clean-up=manual"))) {
      PgCache<String, byte[]> cache = manager.createCache("large", new MutableConfiguration<>());
      PgCache<String, byte[]> other = manager.createCache("other", new MutableConfiguration<>());
      // The first, repeated size only warms up the JVM.
      row(cache, other, sizes.get(0));
      sizes.forEach(size -> table.append(row(cache, other, size)));
    }
    return table.toString();
  }

  static long liveHeap() {
    System.gc();
    return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
  }

  private static String row(
      PgCache<String, byte[]> cache, PgCache<String, byte[]> other, int size) {
    Servers.sql("TRUNCATE pgjcache_entries");
    IntStream.range(0, size / 1000).parallel().forEach(batch -> cache.putAll(batch(batch)));
    Servers.sql("VACUUM ANALYZE pgjcache_entries");
    long bytes = Servers.sql("SELECT pg_total_relation_size('pgjcache_entries')") / size;
    double get =
        micros(() -> requireNonNull(cache.get(key(ThreadLocalRandom.current().nextInt(size)))));
    double put = micros(() -> cache.put(key(ThreadLocalRandom.current().nextInt(size)), VALUE));
    // A tenth expires, so that the sweep has work among rows that stay.
    IntStream.range(0, size / 10_000)
        .parallel()
        .forEach(batch -> cache.putAll(batch(batch * 10), Duration.ofMillis(1)));
    var neighbour = new Neighbour(other);
    double iterate = perSecond(() -> StreamSupport.stream(cache.spliterator(), false).count());
    double sweep = perSecond(cache::cleanUp);
    double clear =
        perSecond(
            () -> {
              cache.clear();
              return size * 9L / 10;
            });
    return Report.format(
        "| %,d | %d | %.0f | %.0f | %,.0f | %,.0f | %,.0f | %s |\n",
        size, bytes, get, put, iterate, sweep, clear, neighbour.finish());
  }

  private static Map<String, byte[]> batch(int number) {
    return IntStream.range(number * 1000, number * 1000 + 1000)
        .boxed()
        .collect(Collectors.toMap(Growth::key, same -> VALUE));
  }

  private static String key(int number) {
    return "key:" + number;
  }

  /** Returns the median time of a call. */
  private static double micros(Runnable call) {
    long[] nanos = LongStream.range(0, 20_000).map(i -> time(call)).sorted().toArray();
    return (double) nanos[nanos.length / 2] / 1000;
  }

  private static double perSecond(LongSupplier work) {
    long start = System.nanoTime();
    return (double) work.getAsLong() * 1e9 / (double) (System.nanoTime() - start);
  }

  private static long time(Runnable call) {
    long start = System.nanoTime();
    call.run();
    return System.nanoTime() - start;
  }

  /** Writes to another cache a hundred times a second, and watches the heap. */
  private static final class Neighbour {
    private final List<Long> nanos = new ArrayList<>();
    private final CompletableFuture<Void> work;
    private volatile boolean running = true;
    private long heap;

    Neighbour(PgCache<String, byte[]> cache) {
      work =
          CompletableFuture.runAsync(
              () -> {
                while (running) {
                  nanos.add(time(() -> cache.put("key", VALUE)));
                  if (nanos.size() % 200 == 10) {
                    heap = Math.max(heap, liveHeap());
                  }
                  LockSupport.parkNanos(10_000_000);
                }
              },
              task -> new Thread(task).start());
    }

    String finish() {
      running = false;
      work.join();
      Collections.sort(nanos);
      return Report.format(
          "%.1f ms, %.0f ms | %d MB",
          nanos.get(nanos.size() * 99 / 100) / 1e6, nanos.get(nanos.size() - 1) / 1e6, heap >> 20);
    }
  }
}
