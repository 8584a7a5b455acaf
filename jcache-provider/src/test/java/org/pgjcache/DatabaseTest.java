package org.pgjcache;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import java.io.IOException;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.AutoClose;
import org.pgjcache.internal.admin.Admin;
import org.pgjcache.testkit.Jvm;
import org.pgjcache.testkit.TestDatabase;

/** A fresh schema for each test, and nodes on it that are closed afterwards. */
abstract class DatabaseTest {
  @AutoClose final TestDatabase database = newDatabase();

  @AutoClose("shutdownNow")
  final ExecutorService threads = Executors.newCachedThreadPool();

  TestDatabase newDatabase() {
    return new TestDatabase();
  }

  PgCacheManager node(String... settings) {
    return database.own(PgCacheManager.open(database.settings(settings)));
  }

  /** Opens the cache "c" on a new node. */
  <K, V> PgCache<K, V> cache(String... settings) {
    return node(settings).createCache("c", new MutableConfiguration<>());
  }

  /** Starts a {@link RemoteNode}. */
  Jvm otherJvm(String... settings) throws IOException {
    return database.own(new Jvm(RemoteNode.class, database.settings(settings), Jvm.QUICK_START));
  }

  /** Returns an operator's way to a schema. */
  static Admin admin(TestDatabase schema) {
    return new Admin(
        URI.create("test"),
        Map.of("pgjcache.url", schema.url(), "pgjcache.schema", schema.schema()));
  }

  /** Reads until a local copy answers. */
  static <K> void makeNear(PgCache<K, ?> cache, K key) {
    eventually(
        () -> {
          long before = cache.metrics().nearHits();
          cache.get(key);
          assertThat(cache.metrics().nearHits()).isGreaterThan(before);
        });
  }

  long rows() {
    return database.number("SELECT count(*) FROM pgjcache_entries");
  }

  <T> CompletableFuture<T> async(Supplier<T> work) {
    return CompletableFuture.supplyAsync(work, threads);
  }

  CompletableFuture<Void> async(Runnable work) {
    return CompletableFuture.runAsync(work, threads);
  }

  /** Runs the work on this many threads at once, and returns their results. */
  <T> List<T> inParallel(int count, IntFunction<T> work) {
    var start = new CountDownLatch(count);
    return IntStream.range(0, count)
        .mapToObj(
            i ->
                async(
                    () -> {
                      start.countDown();
                      await(start);
                      return work.apply(i);
                    }))
        .toList()
        .stream()
        .map(CompletableFuture::join)
        .toList();
  }

  static void await(CountDownLatch latch) {
    try {
      assertThat(latch.await(60, SECONDS)).isTrue();
    } catch (InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }

  static void assertStillWaiting(Future<?> call) {
    assertThatThrownBy(() -> call.get(300, MILLISECONDS)).isInstanceOf(TimeoutException.class);
  }

  static Map<String, String> entries(String prefix, int count) {
    return IntStream.range(0, count)
        .boxed()
        .collect(Collectors.toMap(i -> prefix + i, i -> "value " + i));
  }
}
