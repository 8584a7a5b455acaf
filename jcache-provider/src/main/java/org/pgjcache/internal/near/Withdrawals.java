package org.pgjcache.internal.near;

import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.BooleanSupplier;
import org.pgjcache.internal.base.BackgroundTask;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.store.feed.HoldingStore;
import org.pgjcache.internal.store.feed.HoldingStore.Holding;

/**
 * Deletes a node's holdings in the background, in batches, once their copies are gone. One that is
 * left behind costs writers a needless wait, and goes when its subscription ends.
 */
final class Withdrawals {
  private static final Duration LINGER = Duration.ofMillis(50);
  private static final int MOST_WAITING = 100_000;

  private record Withdrawal(Holding holding, BooleanSupplier isDue) {}

  private final HoldingStore store;
  private final Queue<Withdrawal> waiting = new LinkedBlockingQueue<>(MOST_WAITING);
  private final BackgroundTask deleting;

  Withdrawals(HoldingStore store, Workers workers) {
    this.store = store;
    this.deleting = new BackgroundTask(workers, this::delete);
  }

  /** Has a holding deleted, if the check still says so just before. It never waits. */
  void add(Holding holding, BooleanSupplier isDue) {
    if (waiting.offer(new Withdrawal(holding, isDue))) {
      deleting.requestAfter(LINGER);
    }
  }

  private void delete() {
    List<Withdrawal> batch;
    do {
      batch = waiting.stream().limit(HoldingStore.BATCH).toList();
      List<Holding> due =
          batch.stream()
              .filter(one -> one.isDue().getAsBoolean())
              .map(Withdrawal::holding)
              .toList();
      if (!due.isEmpty()) {
        store.withdraw(due);
      }
      batch.forEach(done -> waiting.remove());
    } while (batch.size() == HoldingStore.BATCH);
  }
}
