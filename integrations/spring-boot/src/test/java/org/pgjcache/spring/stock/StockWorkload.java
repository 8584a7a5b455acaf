package org.pgjcache.spring.stock;

import java.io.IOException;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.pgjcache.testkit.Workload;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.TransactionTemplate;

/**
 * Transactions that commit and roll back, beside reads of every kind. What is rolled back has a
 * negative version, so that reading it counts as stale.
 */
public final class StockWorkload extends Workload {
  private final Node node = Node.start(System.getProperty("pgjcache.url"), List.of(Stock.class));
  private final Stock stock = node.stock();

  public static void main(String[] arguments) throws IOException {
    new StockWorkload().serve();
  }

  @Override
  protected void write(int key, long version) {
    node.rollBack(
        () -> {
          if (version % 2 == 0) {
            stock.putting(key, -version, Stock.NOTHING);
          } else {
            stock.evicting(key, -version);
            node.read(key, version % 3 == 0, Stock.NOTHING);
          }
        });
    switch ((int) (version % 23)) {
      case 0 -> node.commit(() -> stock.clearing(key, version));
      case 1, 2, 3 -> node.commit(() -> stock.putting(key, version, Stock.NOTHING));
      case 4, 5, 6 -> stock.puttingInItsOwnTransaction(key, version);
      case 7, 8 -> node.rollBack(() -> stock.evictingInItsOwnTransaction(key, version));
      case 9, 10 -> stock.evictingItsResult(key, version);
      case 11, 12 -> stock.evicting(key, version);
      case 13, 14 -> node.commit(() -> stock.evictingFirst(key, version));
      case 15, 16 ->
          node.commit(
              () -> {
                stock.putting(key, version, Stock.NOTHING);
                node.transaction(TransactionDefinition.PROPAGATION_NESTED)
                    .executeWithoutResult(
                        status -> {
                          stock.putting(key, -version, Stock.NOTHING);
                          status.setRollbackOnly();
                        });
              });
      default -> node.commit(() -> stock.evicting(key, version));
    }
  }

  @Override
  protected OptionalLong read(int key) {
    int kind = ThreadLocalRandom.current().nextInt(100);
    if (kind == 0) {
      // The snapshot is older than the misses of the keys that follow.
      TransactionTemplate repeatable = node.transaction(TransactionDefinition.PROPAGATION_REQUIRED);
      repeatable.setIsolationLevel(TransactionDefinition.ISOLATION_REPEATABLE_READ);
      return repeatable.execute(
          status -> {
            stock.query(key);
            IntStream.range(0, KEYS).forEach(node::read);
            return OptionalLong.of(node.read(key));
          });
    }
    return OptionalLong.of(
        node.read(key, kind % 2 == 0, () -> LockSupport.parkNanos(kind * 50_000L)));
  }

  @Override
  protected void increment() {
    node.nativeCache("counters").increment("n", 1);
  }

  @Override
  protected long counter() {
    return (Long) node.nativeCache("counters").getEntry("n").value();
  }

  @Override
  protected long nearHits() {
    return node.nativeCache("stock").metrics().nearHits();
  }
}
