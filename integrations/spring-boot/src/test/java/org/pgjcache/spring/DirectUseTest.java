package org.pgjcache.spring;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.sql.Connection;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import javax.cache.configuration.Factory;
import javax.cache.configuration.MutableCacheEntryListenerConfiguration;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.event.CacheEntryCreatedListener;
import javax.cache.event.CacheEntryEvent;
import javax.cache.event.CacheEntryRemovedListener;
import javax.cache.event.CacheEntryUpdatedListener;
import javax.cache.integration.CacheWriter;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.CacheUnavailableException;
import org.pgjcache.PgCache;
import org.pgjcache.PgCacheManager;
import org.pgjcache.spring.stock.Node;
import org.pgjcache.spring.stock.Stock;
import org.pgjcache.testkit.PostgresServer;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.CachePut;
import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Transactional;

/** Code that calls Spring's Cache itself, and JCache's features behind it. */
@Tag("system")
class DirectUseTest extends TwoNodesTest {
  @Service
  static class Methods {

    @Transactional
    @CachePut(cacheNames = "written", key = "#p0", unless = "#result == null")
    public String putUnlessNull(int id, String value) {
      return value;
    }
  }

  @Override
  Node start() {
    return Node.start(database.url(), List.of(Stock.class, Methods.class));
  }

  private Methods methods() {
    return first.bean(Methods.class);
  }

  @Test
  void slowCacheAsideLoadDoesNotUndoAPutThatFollowedAMiss() {
    assertThat(first.cache("stock").get(id)).isNull();
    long old = first.stock().query(id);
    elsewhere(
        () -> {
          assertThat(second.cache("stock").get(id)).isNull();
          second.stock().store(id, 7);
          second.cache("stock").put(id, 7L);
        });
    first.cache("stock").put(id, old);
    assertThat(second.read(id)).isEqualTo(7);
  }

  @Test
  void refusedPutStillDefeatsASlowLoad() {
    assertThat(first.cache("stock").get(id)).isNull();
    elsewhere(() -> second.stock().evicting(id, 1));

    var queried = new CompletableFuture<Boolean>();
    var go = new CompletableFuture<Boolean>();
    CompletableFuture<Long> slow =
        CompletableFuture.supplyAsync(
            () ->
                second.read(
                    id,
                    false,
                    () -> {
                      queried.complete(true);
                      go.join();
                    }),
            threads);
    queried.join();
    first.stock().store(id, 7);
    first.cache("stock").put(id, 7L);
    go.complete(true);
    slow.join();
    assertThat(second.read(id)).isEqualTo(7);
  }

  @ParameterizedTest
  @ValueSource(strings = {"clear", "annotation"})
  void oneThreadReadsWhatItPut(String how) {
    Cache cache = first.cache("stock");
    assertThat(cache.get(id)).isNull();
    if (how.equals("clear")) {
      cache.clear();
    } else {
      first.stock().evicting(id, 7);
    }
    cache.put(id, 7L);
    assertThat(cache.get(id, Long.class)).isEqualTo(7L);
  }

  @Test
  void refusedPutsOfOneValueDoNotTurnALaterLoadAway() {
    ExecutorService late = Executors.newSingleThreadExecutor();
    Cache cache = first.cache("stock");
    assertThat(cache.get(id)).isNull();
    CompletableFuture.runAsync(() -> cache.get(id), late).join();
    elsewhere(() -> second.stock().evicting(id, 0));
    cache.put(id, 0L);
    first.read(id, false, () -> CompletableFuture.runAsync(() -> cache.put(id, 0L), late).join());
    late.shutdown();
    assertThat(second.cached(id)).isEqualTo(0L);
  }

  @Test
  void putAfterAMissThrowsInAnOutage() throws Exception {
    try (var server = new PostgresServer();
        Node node =
            Node.start(
                database.url(),
                List.of(Stock.class),
                "pgjcache.url=" + server.url(),
                "pgjcache.on-error=miss",
                "pgjcache.near-cache=off",
                "pgjcache.connect-timeout=500ms")) {
      Cache cache = node.cache("stock");
      cache.put(id, "old");
      server.stop();
      assertThat(cache.get(id)).isNull();
      assertThatThrownBy(() -> cache.put(id, "new")).isInstanceOf(CacheUnavailableException.class);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"remove", "read"})
  void removeOfAnAbsentKeyOnAConnectionHoldsNobodyUp(String other) throws Exception {
    first.read(id + 1);
    PgCache<Object, Object> cache = first.nativeCache("stock");
    try (Connection one = database.connect();
        Connection two = database.connect()) {
      one.setAutoCommit(false);
      two.setAutoCommit(false);
      cache.withConnection(one).remove(id);
      Runnable work =
          other.equals("remove")
              ? () -> cache.withConnection(two).remove(id)
              : () -> second.read(id);
      assertThat(CompletableFuture.runAsync(work, threads)).succeedsWithin(5, SECONDS);
    }
  }

  /** Stands for the system of record behind a write-through cache. */
  private static final Map<Object, Object> RECORDS = new ConcurrentHashMap<>();

  private static final class Writer implements CacheWriter<Object, Object> {
    @Override
    public void write(javax.cache.Cache.Entry<?, ?> entry) {
      if (entry.getValue().equals("refused")) {
        throw new IllegalStateException("refused");
      }
      RECORDS.put(entry.getKey(), entry.getValue());
    }

    @Override
    public void writeAll(Collection<javax.cache.Cache.Entry<?, ?>> entries) {
      entries.forEach(this::write);
      entries.clear();
    }

    @Override
    public void delete(Object key) {
      RECORDS.remove(key);
    }

    @Override
    public void deleteAll(Collection<?> keys) {
      keys.forEach(this::delete);
      keys.clear();
    }
  }

  private Cache writeThrough() {
    PgCacheManager manager = first.bean(PgCacheManager.class);
    if (manager.getCache("written") == null) {
      Factory<Writer> writer = Writer::new;
      manager.createCache(
          "written",
          new MutableConfiguration<>().setWriteThrough(true).setCacheWriterFactory(writer));
    }
    return first.cache("written");
  }

  @Test
  void putThatIsVetoedDeletesNoRecord() {
    writeThrough().put(id, "kept");
    methods().putUnlessNull(id, null);
    assertThat(RECORDS.get(id)).isEqualTo("kept");
  }

  @Test
  void writersFailureReachesTheCaller() {
    Cache cache = writeThrough();
    assertThatThrownBy(() -> first.commit(() -> cache.put(id, "refused")))
        .isInstanceOf(RuntimeException.class);
  }

  private record Listener(List<String> heard)
      implements CacheEntryCreatedListener<Object, Object>,
          CacheEntryUpdatedListener<Object, Object>,
          CacheEntryRemovedListener<Object, Object> {
    @Override
    public void onCreated(Iterable<CacheEntryEvent<?, ?>> events) {
      heard.add("created");
    }

    @Override
    public void onUpdated(Iterable<CacheEntryEvent<?, ?>> events) {
      heard.add("updated");
    }

    @Override
    public void onRemoved(Iterable<CacheEntryEvent<?, ?>> events) {
      heard.add("removed");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"put", "putIfAbsent"})
  void cacheWithAListenerStoresWhatIsPut(String how) {
    Factory<Listener> listener = () -> new Listener(new CopyOnWriteArrayList<>());
    first
        .nativeCache(how)
        .registerCacheEntryListener(
            new MutableCacheEntryListenerConfiguration<>(listener, null, false, false));
    if (how.equals("put")) {
      first.cache(how).put(id, "value");
    } else {
      first.cache(how).putIfAbsent(id, "value");
    }
    assertThat(second.nativeCache(how).get(id)).isEqualTo("value");
  }

  @Test
  void loadsThatAgreeLeaveTheirValue() {
    assertThat(first.cache("stock").get(id)).isNull();
    elsewhere(() -> second.read(id));
    first.cache("stock").put(id, 0L);
    assertThat(second.cached(id)).isEqualTo(0L);
  }

  @Test
  void putAfterAMissWaitsForASynchronousListener() {
    var heard = new CopyOnWriteArrayList<String>();
    Factory<Listener> listener = () -> new Listener(heard);
    second
        .nativeCache("heard")
        .registerCacheEntryListener(
            new MutableCacheEntryListenerConfiguration<>(listener, null, false, true));
    assertThat(first.cache("heard").get(id)).isNull();
    first.cache("heard").put(id, "new");
    assertThat(heard).containsExactly("created");
  }
}
