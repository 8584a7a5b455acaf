package org.pgjcache;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;
import javax.cache.Caching;
import javax.cache.configuration.MutableCacheEntryListenerConfiguration;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.event.CacheEntryCreatedListener;
import javax.cache.event.CacheEntryEvent;
import javax.cache.event.CacheEntryUpdatedListener;
import org.pgjcache.testkit.Workload;

/**
 * Every kind of write, for the two-JVM tests. It runs on the last release too, so it keeps to that
 * API.
 */
public final class CacheWorkload extends Workload {
  private final PgCacheManager manager =
      (PgCacheManager) Caching.getCachingProvider().getCacheManager();
  private final PgCache<String, Long> cache =
      manager.createCache("c", new MutableConfiguration<>());
  private final PgCache<String, Long> counters =
      manager.createCache("counters", new MutableConfiguration<>());

  public static void main(String[] arguments) throws IOException {
    new CacheWorkload().serve();
  }

  @Override
  protected void write(int number, long version) {
    String key = key(number);
    switch ((int) (version % 24)) {
      case 1 -> cache.getAndPut(key, version);
      case 2 -> cache.putAll(Map.of(key, version, "other", version));
      case 3 -> orPut(cache.replace(key, version), key, version);
      case 4 -> orPut(cache.getAndReplace(key, version) != null, key, version);
      case 5 ->
          orPut(cache.replace(key, requireNonNullElse(cache.get(key), 0L), version), key, version);
      case 6 ->
          cache.invoke(
              key,
              (entry, none) -> {
                entry.setValue(version);
                return null;
              });
      case 7 -> cache.remove(key);
      case 8 -> orPut(cache.putIfAbsent(key, version), key, version);
      case 9 -> cache.getAndRemove(key);
      case 10 -> cache.removeAll(Set.of(key));
      case 11 -> orPut(cache.remove(key, requireNonNullElse(cache.get(key), 0L)), key, version);
      case 12 ->
          cache.invoke(
              key,
              (entry, none) -> {
                entry.remove();
                return null;
              });
      case 13 -> orPut(cache.expire(key, Duration.ZERO), key, version);
      case 14 -> cache.removeByPrefix(key);
      case 15 ->
          manager.runInTransaction(transaction -> transaction.cache(cache).put(key, version));
      case 16 -> cache.put(key, version, Duration.ofMinutes(1));
      case 17 -> {
        if (version % 5 == 0) {
          cache.clear();
        } else {
          cache.put(key, version);
        }
      }
      case 18 -> {
        if (version % 5 == 0) {
          cache.removeAll();
        } else {
          cache.put(key, version);
        }
      }
      case 19 -> {
        cache.put(key, version - 1);
        orPut(cache.increment(key, 1) == version, key, version);
      }
      default -> cache.put(key, version);
    }
  }

  @Override
  protected OptionalLong read(int number) {
    Long version = cache.get(key(number));
    // 1 is what an increment makes of a key that the other JVM has just cleared.
    return version == null || version == 1 ? OptionalLong.empty() : OptionalLong.of(version);
  }

  @Override
  protected void increment() {
    if (ThreadLocalRandom.current().nextBoolean()) {
      counters.increment("n", 1);
    } else {
      counters.invoke(
          "n",
          (entry, none) -> {
            entry.setValue(entry.exists() ? entry.getValue() + 1 : 1);
            return null;
          });
    }
  }

  @Override
  protected long counter() {
    return counters.getEntry("n").value();
  }

  @Override
  protected long nearHits() {
    return cache.metrics().nearHits();
  }

  @Override
  protected void listen(LongConsumer listener) {
    final class Counting
        implements CacheEntryCreatedListener<String, Long>,
            CacheEntryUpdatedListener<String, Long> {
      @Override
      public void onCreated(Iterable<CacheEntryEvent<? extends String, ? extends Long>> events) {
        onUpdated(events);
      }

      @Override
      public void onUpdated(Iterable<CacheEntryEvent<? extends String, ? extends Long>> events) {
        events.forEach(event -> listener.accept(event.getValue()));
      }
    }
    counters.registerCacheEntryListener(
        new MutableCacheEntryListenerConfiguration<>(Counting::new, null, false, true));
  }

  private void orPut(boolean applied, String key, long version) {
    if (!applied) {
      cache.put(key, version);
    }
  }

  private static String key(int number) {
    return KEY_NAMES.get(number);
  }

  private static final List<String> KEY_NAMES =
      IntStream.range(0, KEYS).mapToObj(number -> "key" + number + ";").toList();
}
