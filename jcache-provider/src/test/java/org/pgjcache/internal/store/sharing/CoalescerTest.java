package org.pgjcache.internal.store.sharing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import java.time.Duration;
import java.util.ArrayList;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.pgjcache.internal.base.Deadline;

class CoalescerTest {
  @AutoClose("shutdownNow")
  final ExecutorService threads = Executors.newCachedThreadPool();

  @Test
  void callsPassAStatementThatIsHeldUpButDoNotTakeEveryConnection() throws Exception {
    var released = new CompletableFuture<Boolean>();
    var heldUp = new AtomicInteger();
    var coalescer =
        new Coalescer<String, Integer, Integer>(
            (group, requests) -> {
              if (requests.contains(0)) {
                heldUp.incrementAndGet();
                released.join();
              }
              return requests;
            });
    // Quick statements bring it down to one lane.
    IntStream.range(1, 1000)
        .forEach(i -> coalescer.call("group", i, new Deadline(Duration.ofMinutes(1))));
    var stuck = new ArrayList<Future<Integer>>();
    stuck.add(
        threads.submit(() -> coalescer.call("group", 0, new Deadline(Duration.ofMinutes(1)))));
    eventually(() -> assertThat(heldUp).hasValue(1));

    assertThat(
            threads
                .submit(() -> coalescer.call("group", 7, new Deadline(Duration.ofMinutes(1))))
                .get(30, TimeUnit.SECONDS))
        .isEqualTo(7);

    for (int i = 0; i < 10; i++) {
      Future<Integer> call =
          threads.submit(() -> coalescer.call("group", 0, new Deadline(Duration.ofMinutes(1))));
      assertThatThrownBy(() -> call.get(30, TimeUnit.MILLISECONDS))
          .isInstanceOf(TimeoutException.class);
      stuck.add(call);
    }
    eventually(() -> assertThat(heldUp).hasValue(3));
    released.complete(true);
    for (Future<Integer> call : stuck) {
      assertThat(call.get()).isZero();
    }
  }

  @Test
  void everyCallGetsItsOwnResultFromExactlyOneStatement() throws Exception {
    var sent = new ConcurrentLinkedQueue<Integer>();
    var statements = new AtomicInteger();
    var coalescer =
        new Coalescer<String, Integer, Integer>(
            (group, requests) -> {
              sent.addAll(requests);
              // Every so often one is slow enough for its followers to run out of patience.
              LockSupport.parkNanos(statements.incrementAndGet() % 20 == 0 ? 15_000_000 : 50_000);
              return requests.stream().map(request -> -request).toList();
            });

    var callers = new ArrayList<Future<?>>();
    for (int thread = 0; thread < 32; thread++) {
      int first = thread * 200;
      callers.add(
          threads.submit(
              () ->
                  IntStream.range(first, first + 200)
                      .forEach(
                          i ->
                              assertThat(
                                      coalescer.call(
                                          "group", i, new Deadline(Duration.ofMinutes(1))))
                                  .isEqualTo(-i))));
    }
    for (Future<?> caller : callers) {
      caller.get();
    }

    assertThat(sent).hasSize(6400).doesNotHaveDuplicates();
    assertThat(statements.get()).isLessThan(6400);
  }

  @Test
  void lanesFollowTheDistanceToTheServerAndNotItsLoad() {
    var lanes = new InFlightLimit();
    lanes.noteStatement(100_000);
    IntStream.range(0, 1000).forEach(i -> lanes.noteStatement(1_000_000));
    assertThat(lanes.count()).isOne();

    IntStream.range(0, 10_000).forEach(i -> lanes.noteStatement(1_000_000));
    assertThat(lanes.count()).isEqualTo(4);
  }
}
