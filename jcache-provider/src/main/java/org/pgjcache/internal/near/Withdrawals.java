package org.pgjcache.internal.near;

import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicBoolean;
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

  private record Withdrawal(Holding holding, AtomicBoolean subscribed) {}

  private final HoldingStore store;
  private final Queue<Withdrawal> waiting = new LinkedBlockingQueue<>(MOST_WAITING);
  private final BackgroundTask deleting;

  Withdrawals(HoldingStore store, Workers workers) {
    this.store = store;
    this.deleting = new BackgroundTask(workers, this::delete);
  }

  /** Has a holding deleted, unless its subscription ends first. It never waits. */
  void add(Holding holding, AtomicBoolean subscribed) {
    if (waiting.offer(new Withdrawal(holding, subscribed))) {
      deleting.requestAfter(LINGER);
    }
  }

  private void delete() {
    List<Withdrawal> batch;
    do {
      batch = waiting.stream().limit(HoldingStore.BATCH).toList();
      List<Holding> due =
          batch.stream().filter(one -> one.subscribed().get()).map(Withdrawal::holding).toList();
      if (!due.isEmpty()) {
        store.withdraw(due);
      }
      batch.forEach(done -> waiting.remove());
    } while (batch.size() == HoldingStore.BATCH);
  }
}
