package org.pgjcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.spring.stock.Stock.NOTHING;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.pgjcache.spring.stock.Node;
import org.pgjcache.spring.stock.Stock;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.CachePut;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** A put that follows a miss may be a change, which nothing older may undo. */
@Tag("system")
class PutAfterMissTest extends TwoNodesTest {
  static class Methods {
    @Transactional
    @CachePut(cacheNames = "stock", key = "#p0")
    public long putting(int id, long count, Stock stock, Runnable committed) {
      stock.store(id, count);
      TransactionSynchronizationManager.registerSynchronization(
          new TransactionSynchronization() {
            @Override
            public void afterCommit() {
              committed.run();
            }
          });
      return count;
    }
  }

  @Override
  Node start() {
    return Node.start(database.url(), List.of(Stock.class, Methods.class));
  }

  private void missAndChangeTo(long count) {
    elsewhere(
        () -> {
          Cache cache = second.cache("stock");
          assertThat(cache.get(id)).isNull();
          second.stock().store(id, count);
          cache.put(id, count);
        });
  }

  @Test
  void slowerPutDoesNotUndoIt() {
    first.stock().putting(id, 1, () -> missAndChangeTo(2));
    assertThat(second.read(id)).isEqualTo(second.stock().query(id));
  }

  @Test
  void unlockOfAnEarlierCommitDoesNotUndoIt() {
    first.bean(Methods.class).putting(id, 1, first.stock(), () -> missAndChangeTo(2));
    assertThat(second.read(id)).isEqualTo(second.stock().query(id));
  }

  @Test
  void loadByGetAndPutDoesNotUndoOneThatWasRefused() throws Exception {
    ExecutorService reader = Executors.newSingleThreadExecutor();
    try {
      assertThat(first.cache("stock").get(id)).isNull();
      elsewhere(() -> second.stock().evicting(id, 1));
      long loaded =
          reader
              .submit(
                  () -> {
                    assertThat(second.cache("stock").get(id)).isNull();
                    return second.stock().query(id);
                  })
              .get();
      first.stock().store(id, 2);
      first.cache("stock").put(id, 2L);
      reader.submit(() -> second.cache("stock").put(id, loaded)).get();
    } finally {
      reader.shutdownNow();
    }
    assertThat(second.read(id, false, NOTHING)).isEqualTo(2);
  }

  @Test
  void putIfAbsentHasOneWinnerOutsideATransaction() {
    var winners = new CopyOnWriteArrayList<String>();
    assertThat(first.cache("owners").get(id)).isNull();
    elsewhere(() -> second.cache("owners").evict(id));
    if (first.cache("owners").putIfAbsent(id, "first") == null) {
      winners.add("first");
    }
    elsewhere(
        () -> {
          if (second.cache("owners").putIfAbsent(id, "second") == null) {
            winners.add("second");
          }
        });
    assertThat(winners).hasSize(1);
  }
}
