package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import java.sql.Connection;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheLoader;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.testkit.Jvm;
import org.springframework.cache.Cache.ValueRetrievalException;
import org.springframework.cache.jcache.JCacheCache;

class LoadTest extends DatabaseTest {
  record Loader<K, V>(Function<K, V> function) implements CacheLoader<K, V> {
    @Override
    public V load(K key) {
      return function.apply(key);
    }

    @Override
    public Map<K, V> loadAll(Iterable<? extends K> keys) {
      return StreamSupport.stream(keys.spliterator(), false)
          .collect(Collectors.toMap(key -> key, function));
    }
  }

  private final CountDownLatch begun = new CountDownLatch(1);
  private final CountDownLatch finish = new CountDownLatch(1);

  @ParameterizedTest
  @ValueSource(strings = {"read-through", "getOrLoad", "spring"})
  void sixtyFourCallersOnTwoJvmsCauseOneLoad(String how) throws Exception {
    Jvm other = otherJvm();
    PgCacheManager manager = node();
    other.tell("stampede " + how);
    assertThat((RemoteNode.stampede(manager, how) + "," + other.answer()).split(",", -1))
        .hasSize(64)
        .containsOnly("value");
    assertThat(manager.getCache("tally").get("loads")).isEqualTo(1L);
  }

  @ParameterizedTest
  @ValueSource(strings = {"put", "remove", "clear", "removeAll", "removeByPrefix"})
  void loadNeverUndoesAWriteThatOverlappedIt(String write) throws Exception {
    PgCache<String, String> loading = cache();
    PgCache<String, String> other = cache();
    var load = slowLoad(loading);
    switch (write) {
      case "put" -> other.put("k", "put");
      case "remove" -> other.remove("k");
      case "clear" -> other.clear();
      case "removeAll" -> other.removeAll();
      default -> other.removeByPrefix("k");
    }
    finish.countDown();
    assertThat(load.get()).isEqualTo("loaded");
    assertThat(loading.get("k")).isEqualTo(write.equals("put") ? "put" : null);
  }

  @Test
  void loadLongerThanTheLeaseKeepsItsKeyAndOtherKeysDoNotWait() throws Exception {
    var load = slowLoad(cache("lease=500ms"));
    PgCache<String, String> other = cache();
    var waiting = async(() -> other.getOrLoad("k", key -> "second load"));
    assertThat(other.getOrLoad("free", key -> "at once")).isEqualTo("at once");
    eventually(
        () ->
            assertThat(
                    database.number(
                        "SELECT count(*) FROM pgjcache_entries WHERE key = 'k' AND now() > created_at + interval '1.2 s'"))
                .isOne());
    finish.countDown();
    assertThat(List.of(load.get(), waiting.get())).containsOnly("loaded");
  }

  @Test
  void loadersJvmThatDiesFreesTheKey() throws Exception {
    Jvm other = otherJvm("lease=500ms");
    other.tell("loadForEver k");
    eventually(() -> assertThat(rows()).isOne());
    PgCache<String, String> cache = cache();
    var waiting = async(() -> cache.getOrLoad("k", key -> "mine"));
    assertStillWaiting(waiting);
    other.kill();
    assertThat(waiting.get()).isEqualTo("mine");
  }

  @Test
  void putWaitsForAProcessorOnAnAbsentKey() throws Exception {
    PgCache<String, String> cache = cache();
    var processor =
        async(
            () ->
                cache.invoke(
                    "k",
                    (entry, none) -> {
                      entry.setValue(slowly("processed"));
                      return true;
                    }));
    await(begun);
    PgCache<String, String> other = cache();
    var put = async(() -> other.put("k", "put"));
    assertStillWaiting(put);
    assertThatThrownBy(() -> cache("lock-timeout=300ms").remove("k"))
        .hasMessageContaining("pgjcache.lock-timeout");
    finish.countDown();
    processor.get();
    put.get();
    assertThat(cache.get("k")).isEqualTo("put");
  }

  @Test
  void processorThatLostItsClaimWritesNothing() {
    PgCache<String, String> cache = cache();
    assertThatThrownBy(
            () ->
                cache.invoke(
                    "k",
                    (entry, none) -> {
                      database.execute("DELETE FROM pgjcache_entries");
                      entry.setValue("v");
                      return null;
                    }))
        .hasMessageContaining("lost its claim");
    assertThat(rows()).isZero();
  }

  @Test
  void nestedCallsFromSixtyFourThreadsFinishOnAPoolOfTwo() {
    PgCacheManager manager = node("pool-size=2");
    PgCache<Integer, Long> outer = manager.createCache("outer", new MutableConfiguration<>());
    PgCache<Integer, Long> middle = manager.createCache("middle", new MutableConfiguration<>());
    PgCache<Integer, Long> inner = manager.createCache("inner", new MutableConfiguration<>());
    inParallel(
        64,
        i ->
            outer.getOrLoad(
                i,
                key ->
                    middle.invoke(
                        i % 8,
                        (entry, none) -> {
                          entry.setValue(inner.increment(0, 1));
                          return manager.callInTransaction(
                              transaction ->
                                  transaction.cache(inner).increment(1, 1) + inner.increment(2, 1));
                        })));
    assertThat(inner.getAll(Set.of(0, 1, 2)).values()).containsExactly(64L, 64L, 64L);
  }

  @Test
  void callingBackForTheSameKeyIsAClearErrorAndNoHang() {
    PgCache<String, String> cache = cache("lock-timeout=1h");
    assertThatThrownBy(() -> cache.getOrLoad("k", key -> cache.getOrLoad("k", same -> "v")))
        .hasMessageContaining("very key");
    assertThatThrownBy(() -> cache.invoke("k", (entry, none) -> cache.getAndPut("k", "v")))
        .hasMessageContaining("very key");
    assertThat(rows()).isZero();
  }

  @Test
  void loadersExceptionIsWrappedOnceAndFreesTheKey() {
    var failure = new IllegalStateException("no source");
    PgCache<Object, Object> cache = cache();
    assertThatThrownBy(
            () ->
                new JCacheCache(cache)
                    .get(
                        "k",
                        () -> {
                          throw failure;
                        }))
        .isInstanceOf(ValueRetrievalException.class)
        .cause()
        .isSameAs(failure);
    assertThatThrownBy(
            () ->
                cache.getOrLoad(
                    "k",
                    key -> {
                      throw failure;
                    }))
        .isSameAs(failure);
    assertThat(cache.getOrLoad("k", key -> null)).isNull();
    assertThat(rows()).isZero();
  }

  @Test
  void overlappingBulkLoadsLoadEachKeyOnce() {
    var loaded = new ConcurrentLinkedQueue<Integer>();
    List<PgCache<Integer, Integer>> nodes =
        Stream.generate(
                () ->
                    node()
                        .createCache(
                            "c",
                            new MutableConfiguration<Integer, Integer>()
                                .setReadThrough(true)
                                .setCacheLoaderFactory(
                                    () ->
                                        new Loader<>(
                                            key -> {
                                              loaded.add(key);
                                              return key;
                                            }))))
            .limit(2)
            .toList();
    assertThat(
            inParallel(
                8,
                i ->
                    nodes
                        .get(i % 2)
                        .getAll(
                            IntStream.range(i * 20, i * 20 + 100)
                                .boxed()
                                .collect(Collectors.toSet()))
                        .size()))
        .containsOnly(100);
    assertThat(loaded).hasSize(240).doesNotHaveDuplicates();
  }

  private CompletableFuture<String> slowLoad(PgCache<String, String> cache) {
    var load = async(() -> cache.getOrLoad("k", key -> slowly("loaded")));
    await(begun);
    return load;
  }

  private String slowly(String value) {
    begun.countDown();
    await(finish);
    return value;
  }

  @Test
  @Tag("triggers")
  void removeWinsOverALoadThatFinishesWhileItIsUnderWay() throws Exception {
    PgCache<String, String> cache = cache("near-cache=off");
    var load = slowLoad(cache);
    // Holds the remove just after it has met the claimed row.
    database.execute(
        """
      CREATE FUNCTION pause() RETURNS trigger LANGUAGE plpgsql SET lock_timeout = 0 AS 'BEGIN PERFORM pg_advisory_xact_lock_shared(42); RETURN NULL; END';
      CREATE TRIGGER pause AFTER DELETE ON pgjcache_entries FOR EACH STATEMENT EXECUTE FUNCTION pause()""");
    try (Connection gate = database.connect();
        Statement statement = gate.createStatement()) {
      statement.execute("SELECT pg_advisory_lock(42)");
      var remove = async(() -> cache.remove("k"));
      eventually(
          () ->
              assertThat(
                      database.number(
                          "SELECT count(*) FROM pg_locks WHERE objid = 42 AND NOT granted"))
                  .isOne());
      finish.countDown();
      assertStillWaiting(load);
      statement.execute("SELECT pg_advisory_unlock(42)");
      load.get();
      remove.get();
    }
    assertThat(cache.get("k")).isNull();
  }

  @Test
  void loadInsideATransactionNeverUndoesARemove() {
    PgCacheManager manager = node();
    PgCache<String, String> cache = manager.createCache("c", new MutableConfiguration<>());
    manager.runInTransaction(
        transaction ->
            assertThat(
                    transaction
                        .cache(cache)
                        .getOrLoad(
                            "k",
                            key -> {
                              cache.remove(key);
                              return "loaded";
                            }))
                .isEqualTo("loaded"));
    assertThat(cache.get("k")).isNull();
  }

  @Test
  void lockedRowOfOneClaimDoesNotLetAnotherLapse() throws Exception {
    PgCache<String, String> cache = cache("lease=500ms");
    var load = slowLoad(cache);
    try (Connection connection = database.connect()) {
      connection.setAutoCommit(false);
      cache.withConnection(connection).put("k", "uncommitted");
      cache.invoke(
          "other",
          (entry, none) -> {
            eventually(
                () ->
                    assertThat(
                            database.number(
                                "SELECT count(*) FROM pgjcache_entries WHERE key = 'other' AND claimed_until > created_at + interval '1.5 s'"))
                        .isOne());
            return null;
          });
    }
    finish.countDown();
    assertThat(load.get()).isEqualTo("loaded");
  }
}
