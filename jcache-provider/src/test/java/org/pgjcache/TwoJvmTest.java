package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import java.time.DayOfWeek;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.pgjcache.testkit.Cluster;
import org.pgjcache.testkit.Jvm;
import org.springframework.cache.interceptor.SimpleKey;

@Tag("system")
class TwoJvmTest extends DatabaseTest {
  @Test
  void noReadIsStaleOverMillionsOfReadsAndEveryKindOfWrite() throws Exception {
    Cluster cluster =
        database.own(
            new Cluster(
                new Jvm(CacheWorkload.class, database.settings()),
                new Jvm(CacheWorkload.class, database.settings())));
    cluster.awaitMore("writes", 500);
    cluster.awaitMore(
        "nearHits",
        Math.max(
            0,
            1_000_000
                - Math.min(
                    Long.parseLong(cluster.first().ask("nearHits")),
                    Long.parseLong(cluster.second().ask("nearHits")))));
    cluster.stopUnharmed();
  }

  @Test
  void atomicOperationsLoseNothingAndNeverAnswerTwiceAlike() throws Exception {
    Jvm other = otherJvm();
    PgCache<Object, Object> cache = cache();
    other.ask("ready");

    other.tell("invokeAdds a");
    assertAllDiffer(RemoteNode.invokeAdds(cache, "a"), other.answer());
    assertThat(cache.get("a")).isEqualTo(800L);

    other.tell("increments b");
    assertAllDiffer(RemoteNode.times(400, i -> cache.increment("b", 1)), other.answer());
    assertThat(cache.get("b")).isEqualTo(800L);

    other.tell("swaps c");
    assertAllDiffer(RemoteNode.times(400, i -> cache.getAndPut("c", "local" + i)), other.answer());
  }

  @Test
  void keyWithEnumsIsAHitOnAnotherJvm() throws Exception {
    cache().put(new SimpleKey(DayOfWeek.MONDAY, new EnumMap<>(Map.of(TimeUnit.DAYS, 1))), "found");
    assertThat(otherJvm().ask("getByEnumKey")).isEqualTo("found");
  }

  @Test
  void eventualNodeReadsItsOwnWritesAndCatchesUpWithOthers() throws Exception {
    Jvm other = otherJvm();
    PgCacheManager manager = node("near-cache=eventual");
    PgCache<String, String> cache = manager.createCache("c", new MutableConfiguration<>());
    cache.put("k", "0");
    for (int i = 1; i <= 20; i++) {
      String value = "v" + i;
      makeNear(cache, "k");
      if (i % 2 == 0) {
        cache.put("k", value);
      } else {
        manager.runInTransaction(transaction -> transaction.cache(cache).put("k", value));
      }
      assertThat(cache.get("k")).isEqualTo(value);
    }
    other.ask("put k remote");
    eventually(() -> assertThat(cache.get("k")).isEqualTo("remote"));
  }

  private static void assertAllDiffer(String local, String remote) {
    assertThat((local + "," + remote).split(",", -1)).hasSize(800).doesNotHaveDuplicates();
  }
}
