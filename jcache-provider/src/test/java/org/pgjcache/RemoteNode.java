package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import java.io.IOException;
import java.time.DayOfWeek;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.StringJoiner;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;
import org.pgjcache.testkit.Jvm;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.cache.jcache.JCacheCache;

/** The other JVM of a test: it has the cache "c", and does as it is told. */
public final class RemoteNode {
  private final PgCacheManager manager =
      (PgCacheManager) Caching.getCachingProvider().getCacheManager();
  private final PgCache<Object, Object> cache =
      manager.createCache("c", new MutableConfiguration<>());
  private Recorder<Object, Object> recorder;

  public static void main(String[] arguments) throws IOException {
    var node = new RemoteNode();
    Jvm.serve(node::run);
    node.manager.close();
  }

  private Object run(List<String> words) throws Exception {
    String key = words.size() > 1 ? words.get(1) : "";
    switch (words.get(0)) {
      case "ready" -> {
        return true;
      }
      case "get" -> {
        return cache.get(key);
      }
      case "near" -> DatabaseTest.makeNear(cache, key);
      case "propagate" -> cache.awaitPropagation();
      case "put" -> cache.put(key, words.get(2));
      case "putBytes" -> cache.put(key, noise(Integer.parseInt(words.get(2))));
      case "putBriefly" -> cache.put(key, "brief", Duration.ofMillis(200));
      case "putMany" -> cache.putAll(DatabaseTest.entries(key, Integer.parseInt(words.get(2))));
      case "remove" -> {
        return cache.remove(key);
      }
      case "load" -> {
        return cache.getOrLoad(key, same -> "loaded");
      }
      case "getByEnumKey" -> {
        return cache.get(new SimpleKey(DayOfWeek.MONDAY, Map.of(TimeUnit.DAYS, 1)));
      }
      case "listen" -> recorder = Recorder.synchronous(cache);
      case "heard" -> {
        return String.join("|", recorder.events());
      }
      case "invokeAdds" -> {
        return invokeAdds(cache, key);
      }
      case "increments" -> {
        return times(400, i -> cache.increment(key, 1));
      }
      case "swaps" -> {
        return times(400, i -> cache.getAndPut(key, "remote" + i));
      }
      case "stampede" -> {
        return stampede(manager, key);
      }
      case "loadForEver" -> {
        return cache.getOrLoad(key, same -> new CompletableFuture<>().join());
      }
      case "decodeFailures" -> {
        return cache.metrics().decodeFailures();
      }
      default -> throw new IllegalArgumentException(words.get(0));
    }
    return true;
  }

  static byte[] noise(int length) {
    var bytes = new byte[length];
    new Random(length).nextBytes(bytes);
    return bytes;
  }

  static String invokeAdds(Cache<Object, Object> cache, String key) throws Exception {
    return times(
        400,
        i ->
            cache.invoke(
                key,
                (entry, none) -> {
                  entry.setValue(entry.exists() ? (Long) entry.getValue() + 1 : 1L);
                  return entry.getValue();
                }));
  }

  /**
   * Has 32 threads ask for one cold key. A load lasts until all 64 callers of both JVMs have begun.
   */
  static String stampede(PgCacheManager manager, String how) throws Exception {
    PgCache<String, Long> tally = manager.createCache("tally", new MutableConfiguration<>());
    Supplier<Object> load =
        () -> {
          tally.increment("loads", 1);
          eventually(() -> assertThat(tally.get("callers")).isEqualTo(64));
          return "value";
        };
    PgCache<Object, Object> cold =
        manager.createCache(
            "cold",
            new MutableConfiguration<>()
                .setReadThrough(how.equals("read-through"))
                .setCacheLoaderFactory(() -> new LoadTest.Loader<>(key -> load.get())));
    return onThreads(
        32,
        32,
        i -> {
          tally.increment("callers", 1);
          return switch (how) {
            case "read-through" -> cold.get("key");
            case "getOrLoad" -> cold.getOrLoad("key", key -> load.get());
            default -> new JCacheCache(cold).get("key", load::get);
          };
        });
  }

  static String times(int count, IntFunction<Object> step) throws Exception {
    return onThreads(4, count, step);
  }

  private static String onThreads(int threads, int count, IntFunction<Object> step)
      throws Exception {
    ExecutorService pool = Executors.newFixedThreadPool(threads);
    try {
      var results = new StringJoiner(",");
      for (Future<Object> result :
          pool.invokeAll(
              IntStream.range(0, count)
                  .<Callable<Object>>mapToObj(i -> () -> step.apply(i))
                  .toList())) {
        results.add(String.valueOf(result.get()));
      }
      return results.toString();
    } finally {
      pool.shutdown();
    }
  }
}
