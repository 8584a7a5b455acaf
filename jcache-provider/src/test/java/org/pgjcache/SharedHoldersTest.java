package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgjcache.testkit.FaultyProxy;

/** Each caller of a shared statement waits for its own key's holder, whatever the key's place. */
class SharedHoldersTest extends OwnServerTest {
  private static final int KEYS = 40;

  @ParameterizedTest
  @ValueSource(strings = {"put", "remove", "increment"})
  void everyCallerAndTwinWaitsForItsHolder(String operation) throws Exception {
    FaultyProxy pool = proxy();
    PgCache<String, Object> writer = cache("near-cache=off", "url=" + via(pool));
    FaultyProxy feed = proxy();
    PgCache<String, Object> slow = cache("listen-url=" + via(feed), "lease=60s");
    PgCache<String, Object> quick = cache();
    for (int i = 0; i < KEYS; i++) {
      writer.put("k" + i, 0L);
      makeNear(i % 2 == 0 ? quick : slow, "k" + i);
    }
    feed.holdReplies();
    pool.holdReplies();
    var writes = new ArrayList<CompletableFuture<Void>>();
    for (int twin = 0; twin < 3; twin++) {
      for (int i = 0; i < KEYS; i++) {
        String key = "k" + i;
        boolean isSlow = i % 2 != 0;
        var write =
            async(
                () -> {
                  switch (operation) {
                    case "put" -> writer.put(key, 1L);
                    case "remove" -> writer.remove(key);
                    default -> writer.increment(key, 1);
                  }
                  assertThat((isSlow ? slow : quick).get(key)).isNotEqualTo(0L);
                });
        writes.add(write);
      }
    }
    assertStillWaiting(writes.get(0));

    pool.heal();

    assertStillWaiting(writes.get(1));
    assertStillWaiting(writes.get(writes.size() - 1));
    feed.heal();
    assertThat(CompletableFuture.allOf(writes.toArray(CompletableFuture[]::new)))
        .succeedsWithin(Duration.ofSeconds(20));
  }
}
