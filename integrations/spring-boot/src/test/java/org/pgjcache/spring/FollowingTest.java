package org.pgjcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.spring.stock.Node;
import org.pgjcache.spring.stock.Stock;

/** Cached methods with no eviction of their own. */
class FollowingTest extends TwoNodesTest {
  @Override
  Node start() {
    return Node.start(
        database.url(), List.of(Stock.class), "pgjcache.cache.stock.follows=stock(id)");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void transactionsChangeIsReadOnceItHasReturnedAndOtherEntriesStay(boolean sync) {
    first.commit(() -> first.read(id + 1, sync, Stock.NOTHING));
    for (long count = 1; count <= 20; count++) {
      long next = count;
      first.commit(() -> first.stock().store(id, next));

      assertThat(first.read(id, sync, Stock.NOTHING)).isEqualTo(next);
      assertThat(first.cached(id)).isEqualTo(next);
    }
    assertThat(second.cached(id + 1)).isEqualTo(0L);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void loadThatOverlapsPlainSqlIsNotKept(boolean sync) {
    assertThat(
            first.read(
                id,
                sync,
                () -> {
                  database.execute("INSERT INTO stock VALUES (%d, 5)".formatted(id));
                  second.nativeCache("stock").awaitPropagation();
                }))
        .isZero();

    assertThat(second.read(id)).isEqualTo(5);
  }

  @Test
  void tableThatCannotBeFollowedFailsTheStart() {
    assertThatThrownBy(
            () ->
                Node.start(
                    database.url(), List.of(Stock.class), "pgjcache.cache.unused.follows=stocks"))
        .hasStackTraceContaining("stocks cannot be followed, because it does not exist");
  }
}
