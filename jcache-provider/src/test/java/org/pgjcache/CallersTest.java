package org.pgjcache;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.pgjcache.testkit.Waiting.eventually;

import java.time.Duration;
import java.util.Properties;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.cache.configuration.MutableCacheEntryListenerConfiguration;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.event.CacheEntryCreatedListener;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.pgjcache.testkit.FaultyProxy;
import org.postgresql.ds.PGSimpleDataSource;

/** One caller's trouble does not become another's. */
class CallersTest extends OwnServerTest {
  @Test
  @Tag("system")
  void crowdOfCallersOnASilentDatabaseSharesOneTimeOut() throws Exception {
    FaultyProxy proxy = proxy();
    PgCache<String, String> cache =
        cache(
            "url=" + via(proxy) + "&sslmode=disable",
            "near-cache=off",
            "statement-timeout=1s",
            "connect-timeout=1h");
    cache.get("k");
    proxy.blackHole();

    // Were the wait for a connection not part of the call's time, this would take an hour.
    assertThat(
            async(() -> inParallel(1000, i -> catchThrowable(() -> cache.get("k" + i))))
                .get(60, SECONDS))
        .hasOnlyElementsOfType(CacheUnavailableException.class);

    proxy.heal();
    eventually(() -> assertThat(cache.get("k")).isNull());
  }

  @Test
  void dataSourceThatNeverAnswersIsGivenUpOn() throws Exception {
    FaultyProxy proxy = proxy();
    var source = new PGSimpleDataSource();
    source.setUrl(via(proxy) + "&sslmode=disable");
    Properties settings =
        database.settings("near-cache=off", "statement-timeout=300ms", "pool-size=3");
    settings.put("pgjcache.data-source", source);
    PgCache<String, String> cache =
        database.own(PgCacheManager.open(settings)).createCache("c", new MutableConfiguration<>());
    proxy.blackHole();

    assertThat(
            async(() -> inParallel(5, i -> catchThrowable(() -> cache.containsKey("k"))))
                .get(60, SECONDS))
        .hasOnlyElementsOfType(CacheUnavailableException.class);

    proxy.heal();
    eventually(() -> assertThat(cache.get("k")).isNull());
  }

  @Test
  void cancelledVirtualThreadFailsNobodyElse() throws Exception {
    assumeTrue(Runtime.version().feature() >= 21, "there are no virtual threads");
    var virtual =
        (ExecutorService) Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
    PgCache<String, String> cache = cache();
    var done = new AtomicBoolean();
    var innocents =
        async(
            () ->
                inParallel(
                    6,
                    i -> {
                      while (!done.get()) {
                        cache.put("k" + i, "v");
                      }
                      return i;
                    }));

    for (int i = 0; i < 100; i++) {
      var busy = new CountDownLatch(3);
      Future<?> request =
          virtual.submit(
              () -> {
                while (!Thread.currentThread().isInterrupted()) {
                  cache.put("cancelled", "v");
                  busy.countDown();
                }
              });
      await(busy);
      request.cancel(true);
    }

    done.set(true);
    assertThat(innocents.join()).hasSize(6);
  }

  @Test
  void listenerWritesAnotherKeyWhileAnotherNodeWritesTheOneThatItHearsOf() {
    PgCache<String, String> first = cache("listener-timeout=1h", "lock-timeout=1h");
    PgCache<String, String> second = cache("listener-timeout=1h");
    var overlapping = new CompletableFuture<CompletableFuture<Void>>();
    CacheEntryCreatedListener<String, String> indexer =
        events -> {
          if (events.iterator().next().getKey().equals("k")) {
            overlapping.complete(async(() -> second.put("k", "2")));
            eventually(
                () ->
                    assertThat(database.number("SELECT count(*) FROM pgjcache_entries_events"))
                        .isOne());
            first.put("index", "k");
          }
        };
    first.registerCacheEntryListener(
        new MutableCacheEntryListenerConfiguration<>(() -> indexer, null, false, true));

    assertThat(async(() -> first.put("k", "1"))).succeedsWithin(Duration.ofSeconds(30));

    assertThat(overlapping.join()).succeedsWithin(Duration.ofSeconds(30));
    assertThat(second.get("index")).isEqualTo("k");
  }
}
