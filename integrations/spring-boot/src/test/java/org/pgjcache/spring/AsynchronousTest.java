package org.pgjcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import java.io.IOException;
import java.sql.Connection;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.pgjcache.spring.stock.Node;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.annotation.Bean;
import org.springframework.core.task.TaskDecorator;
import org.springframework.stereotype.Service;
import org.springframework.transaction.reactive.TransactionalOperator;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

class AsynchronousTest extends TwoNodesTest {
  private static final ThreadLocal<String> TENANT = new ThreadLocal<>();

  /** Each method's result is what its last argument gives. */
  @Service
  static class Later {
    @Cacheable(cacheNames = "later", key = "#p0")
    public CompletableFuture<String> future(int id, Supplier<CompletableFuture<String>> work) {
      return work.get();
    }

    @Cacheable(cacheNames = "later", key = "#p0", sync = true)
    public CompletableFuture<String> syncedFuture(
        int id, Supplier<CompletableFuture<String>> work) {
      return work.get();
    }

    @Cacheable(cacheNames = "later", key = "#p0")
    public Mono<String> mono(int id, Mono<String> work) {
      return work;
    }

    @Cacheable(cacheNames = "later", key = "#p0", sync = true)
    public Mono<String> syncedMono(int id, Mono<String> work) {
      return work;
    }

    @Cacheable(cacheNames = "later", key = "#p0")
    public Flux<String> flux(int id, Flux<String> work) {
      return work;
    }

    @Cacheable(cacheNames = "later", key = "#p0", sync = true)
    public Flux<String> syncedFlux(int id, Flux<String> work) {
      return work;
    }

    @CachePut(cacheNames = "later", key = "#p0")
    public CompletableFuture<String> put(int id, CompletableFuture<String> work) {
      return work;
    }

    @CacheEvict(cacheNames = "later", key = "#p0")
    public Mono<Void> evict(int id) {
      return Mono.empty();
    }

    @Cacheable(cacheNames = "refreshed", key = "#p0", sync = true)
    public String refreshed(int id, Supplier<String> work) {
      return work.get();
    }

    @Cacheable(cacheNames = "refreshed", key = "#p0", sync = true)
    public Mono<String> refreshedMono(int id, Mono<String> work) {
      return work;
    }

    @Bean
    static TaskDecorator tenants() {
      return work -> {
        String tenant = TENANT.get();
        return () -> {
          TENANT.set(tenant);
          try {
            work.run();
          } finally {
            TENANT.remove();
          }
        };
      };
    }
  }

  enum Kind {
    FUTURE,
    SYNCED_FUTURE,
    MONO,
    SYNCED_MONO,
    FLUX,
    SYNCED_FLUX
  }

  @Override
  Node start() {
    return Node.start(
        database.url(), List.of(Later.class), "pgjcache.cache.refreshed.refresh-after=50ms");
  }

  private CompletableFuture<String> call(
      Node node, Kind kind, int key, Supplier<CompletableFuture<String>> work) {
    Later later = node.bean(Later.class);
    Mono<String> mono = Mono.fromFuture(work);
    return switch (kind) {
      case FUTURE -> later.future(key, work);
      case SYNCED_FUTURE -> later.syncedFuture(key, work);
      case MONO -> later.mono(key, mono).toFuture();
      case SYNCED_MONO -> later.syncedMono(key, mono).toFuture();
      case FLUX -> later.flux(key, mono.flux()).singleOrEmpty().toFuture();
      case SYNCED_FLUX -> later.syncedFlux(key, mono.flux()).singleOrEmpty().toFuture();
    };
  }

  private static Supplier<CompletableFuture<String>> giving(String value) {
    return () -> CompletableFuture.completedFuture(value);
  }

  @ParameterizedTest
  @EnumSource
  void resultsAndEmptyResultsAreCachedAndANearHitIsCompleteAtOnce(Kind kind) {
    assertThat(call(first, kind, id, giving("one")).join()).isEqualTo("one");
    assertThat(call(second, kind, id, giving("two")).join()).isEqualTo("one");
    eventually(() -> assertThat(call(second, kind, id, giving("two"))).isCompletedWithValue("one"));
    assertThat(call(first, kind, id + 1, giving(null)).join()).isNull();
    assertThat(call(second, kind, id + 1, giving("two")).join()).isNull();
  }

  @ParameterizedTest
  @EnumSource
  void failureReachesTheCallerAndIsNotCached(Kind kind) {
    assertThatThrownBy(
            () ->
                call(first, kind, id, () -> CompletableFuture.failedFuture(new IOException("down")))
                    .join())
        .hasCauseInstanceOf(IOException.class);
    assertThat(call(first, kind, id, giving("up")).join()).isEqualTo("up");
  }

  @ParameterizedTest
  @EnumSource
  void slowResultDoesNotUndoAnEvict(Kind kind) {
    var started = new CompletableFuture<Boolean>();
    var slow = new CompletableFuture<String>();
    CompletableFuture<String> result =
        call(
            first,
            kind,
            id,
            () -> {
              started.complete(true);
              return slow;
            });
    started.join();
    second.bean(Later.class).evict(id).block();
    slow.complete("old");
    assertThat(result.join()).isEqualTo("old");
    assertThat(call(second, kind, id, giving("new")).join()).isEqualTo("new");
  }

  @ParameterizedTest
  @EnumSource(names = {"SYNCED_FUTURE", "SYNCED_MONO", "SYNCED_FLUX"})
  void syncLoadsOnceAcrossNodes(Kind kind) {
    var loads = new AtomicInteger();
    var slow = new CompletableFuture<String>();
    List<CompletableFuture<String>> results =
        IntStream.range(0, 200)
            .mapToObj(
                i ->
                    call(
                        i % 2 == 0 ? first : second,
                        kind,
                        id,
                        () -> {
                          loads.incrementAndGet();
                          return slow;
                        }))
            .toList();
    eventually(() -> assertThat(loads).hasValue(1));
    slow.complete("once");
    assertThat(results).map(CompletableFuture::join).containsOnly("once");
    assertThat(loads).hasValue(1);
  }

  @Test
  void noCallerOrCompleterWaitsForTheDatabaseButResultsDo() throws Exception {
    Later later = first.bean(Later.class);
    var started = new CompletableFuture<Boolean>();
    var loaded = new CompletableFuture<String>();
    var results = new ArrayList<CompletableFuture<?>>();
    results.add(
        later.future(
            id,
            () -> {
              started.complete(true);
              return loaded;
            }));
    started.join();
    try (Connection gate = database.connect();
        Statement statement = gate.createStatement()) {
      gate.setAutoCommit(false);
      statement.execute("LOCK pgjcache_entries");
      elsewhere(
          () -> {
            loaded.complete("filled");
            results.add(later.put(id + 10, CompletableFuture.completedFuture("put")));
            results.add(later.evict(id + 11).toFuture());
            Stream.of(Kind.values())
                .forEach(
                    kind ->
                        results.add(call(first, kind, id + 20 + results.size(), giving("missed"))));
          });
      assertThat(results).noneMatch(CompletableFuture::isDone);
    }
    results.forEach(CompletableFuture::join);
    assertThat(second.nativeCache("later").getAll(Set.of(id, id + 10)).values())
        .containsExactlyInAnyOrder("filled", "put");
  }

  @ParameterizedTest
  @EnumSource(names = {"FUTURE", "SYNCED_FUTURE"})
  void methodRunsInTheCallersContextAndJoinsItsTransaction(Kind kind) {
    elsewhere(
        () -> {
          TENANT.set("acme");
          assertThat(call(first, kind, id, () -> giving(TENANT.get()).get()).join())
              .isEqualTo("acme");
          TENANT.remove();
        });
    var slow = new CompletableFuture<String>();
    var late = new ArrayList<CompletableFuture<String>>();
    first.rollBack(
        () -> {
          call(first, kind, id + 1, giving("uncommitted")).join();
          late.add(call(first, kind, id + 2, () -> slow));
        });
    slow.complete("uncommitted");
    late.get(0).join();
    assertThat(second.nativeCache("later").getAll(Set.of(id + 1, id + 2))).isEmpty();
  }

  @Test
  void reactiveTransactionEvictsAtItsCommitAndKeepsNoValue() {
    Later later = first.bean(Later.class);
    later.mono(id, Mono.just("old")).block();
    Mono<String> work =
        later
            .evict(id)
            .then(later.mono(id + 1, Mono.just("uncommitted")))
            .then(Mono.defer(() -> later.mono(id, Mono.just("own"))))
            .doOnNext(
                own ->
                    assertThat(second.nativeCache("later").getAll(Set.of(id, id + 1)))
                        .isEqualTo(Map.of(id, "old")));
    assertThat(TransactionalOperator.create(new CommitsBy(() -> {})).transactional(work).block())
        .isEqualTo("own");
    assertThat(second.nativeCache("later").getAll(Set.of(id, id + 1))).isEmpty();
  }

  @Test
  void oldValueIsReturnedAndReloadedOutsideTheTransaction() {
    Later later = first.bean(Later.class);
    assertThat(later.refreshed(id, () -> "first")).isEqualTo("first");
    assertThat(later.refreshedMono(id + 1, Mono.just("first")).block()).isEqualTo("first");
    Supplier<String> reload =
        () ->
            TENANT.get()
                + " "
                + org.springframework.transaction.support.TransactionSynchronizationManager
                    .isActualTransactionActive();
    elsewhere(
        () -> {
          TENANT.set("acme");
          eventually(
              () -> {
                first.commit(() -> later.refreshed(id, reload));
                assertThat(first.nativeCache("refreshed").get(id)).isEqualTo("acme false");
              });
          eventually(
              () ->
                  assertThat(later.refreshedMono(id + 1, Mono.just("again")).block())
                      .isEqualTo("again"));
          TENANT.remove();
        });
  }
}
