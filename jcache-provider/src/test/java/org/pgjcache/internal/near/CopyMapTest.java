package org.pgjcache.internal.near;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.store.entry.Row;
import org.pgjcache.internal.store.entry.Tags;

class CopyMapTest {
  /**
   * A holding is withdrawn on word of the departure, and must not go while reads still find the
   * copy.
   */
  @Test
  void waitForAChangeOutlastsADepartureThatIsUnderWay() throws Exception {
    var departing = new CompletableFuture<Boolean>();
    var resumed = new CompletableFuture<Boolean>();
    var map =
        new CopyMap(
            1 << 20,
            MemoryBudget.of(() -> 1 << 20),
            (hash, gone, successor) -> {
              departing.complete(true);
              resumed.join();
            });
    Key key = Key.of("k");
    var copy =
        new Copy(new Row(key, new byte[1], Row.ETERNAL, 0, 0, 0, Tags.NONE), System.nanoTime());
    map.put(key.hash(), none -> copy);
    new Thread(copy::evict).start();
    departing.join();

    var waiting =
        CompletableFuture.runAsync(
            () -> map.awaitChange(key.hash()), work -> new Thread(work).start());

    assertThatThrownBy(() -> waiting.get(300, MILLISECONDS)).isInstanceOf(TimeoutException.class);
    resumed.complete(true);
    waiting.get();
    assertThat(map.find(key)).isNull();
  }
}
