package org.pgjcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.pgjcache.spring.stock.Node;
import org.pgjcache.spring.stock.Stock;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.scheduling.annotation.Async;
import org.springframework.scheduling.annotation.EnableAsync;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Asynchronous results that are subscribed to late, again or in part. */
@Tag("system")
class SubscriptionsTest extends TwoNodesTest {

  @EnableAsync
  static class Executing {}

  static class Methods {
    @Cacheable(cacheNames = "mono", key = "#p0")
    public Mono<Long> mono(int id, Mono<Long> source) {
      return source;
    }

    @Cacheable(cacheNames = "mono", key = "#p0", sync = true)
    public Mono<Long> syncedMono(int id, Mono<Long> source) {
      return source;
    }

    @Cacheable(cacheNames = "flux", key = "#p0")
    public Flux<Integer> flux(int id, Flux<Integer> source) {
      return source;
    }

    @CacheEvict(cacheNames = "stock", key = "#p0")
    public Flux<Integer> evictingFlux(int id, Flux<Integer> source) {
      return source;
    }

    @Cacheable(cacheNames = "future", key = "#p0")
    public CompletableFuture<String> future(int id, Supplier<String> work) {
      return CompletableFuture.completedFuture(work.get());
    }

    @Async
    @Cacheable(cacheNames = "future", key = "#p0")
    public CompletableFuture<String> async(int id, Supplier<String> work) {
      return CompletableFuture.completedFuture(work.get());
    }

    @CacheEvict(cacheNames = "stock", key = "#p0")
    public CompletableFuture<Void> evictAfter(int id, Runnable change) {
      return CompletableFuture.runAsync(change);
    }
  }

  @Override
  Node start() {
    return Node.start(database.url(), List.of(Stock.class, Methods.class, Executing.class));
  }

  private Methods methods() {
    return first.bean(Methods.class);
  }

  private static Mono<Long> failingOnce() {
    var attempts = new AtomicInteger();
    return Mono.defer(
        () ->
            attempts.incrementAndGet() == 1
                ? Mono.error(new IllegalStateException("try again"))
                : Mono.just(7L));
  }

  @Test
  void monoCanBeRetried() {
    assertThat(methods().mono(id, failingOnce()).retry(1).block()).isEqualTo(7);
  }

  @Test
  void syncedMonoCanBeRetried() {
    assertThat(methods().syncedMono(id, failingOnce()).retry(1).block()).isEqualTo(7);
  }

  @Test
  void monoCanBeRepeated() {
    assertThat(methods().mono(id, Mono.just(7L)).repeat(1).collectList().block())
        .containsExactly(7L, 7L);
  }

  @Test
  void cachedFluxCanBeSubscribedToTwice() {
    methods().flux(id, Flux.range(0, 2)).blockLast();
    Flux<?> hit = methods().flux(id, Flux.empty());
    assertThat(hit.cast(Object.class).repeat(1).collectList().block()).containsExactly(0, 1, 0, 1);
  }

  @Test
  void monoThatIsSubscribedToInATransactionKeepsNothingUncommitted() {
    Mono<Long> read = methods().mono(id, Mono.fromCallable(() -> first.stock().query(id)));
    first.rollBack(
        () -> {
          first.stock().store(id, 99);
          assertThat(read.block()).isEqualTo(99);
        });
    assertThat(second.nativeCache("mono").get(id)).isNull();
  }

  @Test
  void longFluxKeepsItsOrder() {
    List<Integer> all = IntStream.range(0, 50_000).boxed().toList();
    assertThat(methods().flux(id, Flux.fromIterable(all)).collectList().block()).isEqualTo(all);
    assertThat(second.bean(Methods.class).flux(id, Flux.empty()).limitRate(3).collectList().block())
        .isEqualTo(all);
  }

  @Test
  void cancelledFluxLeavesNoPartOfItself() {
    assertThat(methods().flux(id, Flux.range(0, 1000)).take(3).count().block()).isEqualTo(3);
    assertThat(methods().flux(id, Flux.range(0, 1000)).count().block()).isEqualTo(1000);
  }

  @Test
  void fluxCompletesAfterItsEviction() {
    second.read(id);
    methods().evictingFlux(id, Flux.range(0, 1000)).blockLast();
    assertThat(second.cached(id)).isNull();
  }

  @Test
  void asyncMethodIsCached() {
    assertThat(methods().async(id, () -> "first").join()).isEqualTo("first");
    assertThat(second.bean(Methods.class).async(id, () -> "second").join()).isEqualTo("first");
  }

  @Test
  void evictionForAChangeOnAnotherThreadOutlivesTheCallersRollback() {
    second.read(id);
    first.rollBack(() -> methods().evictAfter(id, () -> first.stock().store(id, 5)).join());
    assertThat(second.read(id)).isEqualTo(second.stock().query(id));
  }

  @Test
  void missesDoNotTakeAThreadEach() throws Exception {
    int calls = 400;
    Thread caller = Thread.currentThread();
    var running = new CountDownLatch(calls);
    var gate = new CompletableFuture<String>();
    List<CompletableFuture<String>> results =
        IntStream.range(0, calls)
            .mapToObj(
                i ->
                    methods()
                        .future(
                            -1 - i,
                            () -> {
                              running.countDown();
                              // A look-up that is over at once leaves the method on this thread.
                              return Thread.currentThread().equals(caller) ? "done" : gate.join();
                            }))
            .toList();
    eventually(
        () ->
            assertThat(first.nativeCache("future").metrics().tableMisses())
                .isGreaterThanOrEqualTo(calls));
    eventually(() -> assertThat(running.getCount()).isLessThanOrEqualTo(calls / 2));
    boolean allAtOnce = running.await(300, TimeUnit.MILLISECONDS);
    gate.complete("done");
    results.forEach(CompletableFuture::join);
    assertThat(allAtOnce).as("%d threads run the method at once", calls).isFalse();
  }
}
