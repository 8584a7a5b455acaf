package org.pgjcache.internal.store.connection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.pgjcache.internal.base.Deadline;

class LockQueuesTest {
  private static final Deadline LONG = new Deadline(Duration.ofHours(1));

  final LockQueues queues = new LockQueues(3);
  final LockQueues.Row row = new LockQueues.Row("c", "k");

  @Test
  void queueEndsWhenItsFirstGetsThroughAndGoesOnWhenItGivesUp() throws Exception {
    LockQueues.Place first = queues.new Place(row);
    assertThat(first.awaitTurn(LONG)).isTrue();
    LockQueues.Place second = queues.new Place(row);
    FutureTask<Boolean> secondsTurn = waiting(() -> second.awaitTurn(LONG));

    first.leave();
    assertThat(secondsTurn.get()).isTrue();
    assertThat(queues.hasQueue(row)).isTrue();
    List<FutureTask<Boolean>> others =
        Stream.generate(() -> waiting(() -> queues.new Place(row).awaitTurn(LONG)))
            .limit(3)
            .toList();

    second.getThrough();
    assertThat(others).allSatisfy(turn -> assertThat(turn.get()).isTrue());
    assertThat(queues.hasQueue(row)).isFalse();
  }

  @Test
  void anotherCachesRetryGoesAheadOfThoseThatWaitInABusyOne() throws Exception {
    LockQueues.Place trying = queues.new Place(row);
    assertThat(trying.awaitRetry(LONG)).isTrue();
    LockQueues.Place neighbour = queues.new Place(new LockQueues.Row("c", "j"));
    FutureTask<Boolean> neighboursTry = waiting(() -> neighbour.awaitRetry(LONG));
    LockQueues.Place stranger = queues.new Place(new LockQueues.Row("other", "k"));
    FutureTask<Boolean> strangersTry = waiting(() -> stranger.awaitRetry(LONG));

    trying.leave();

    assertThat(strangersTry.get()).isTrue();
    assertThat(neighboursTry).isNotDone();
    stranger.leave();
    assertThat(neighboursTry.get()).isTrue();
  }

  /** Returns once the call is blocked on something, and not merely pausing. */
  private static FutureTask<Boolean> waiting(Callable<Boolean> call) {
    var task = new FutureTask<>(call);
    var thread = new Thread(task);
    thread.start();
    eventually(() -> assertThat(LockSupport.getBlocker(thread)).isNotNull());
    return task;
  }
}
