package org.pgjcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.bucket4j.BucketConfiguration;
import io.github.bucket4j.grid.jcache.Bucket4jJCache;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.pgjcache.testkit.Jvm;
import org.pgjcache.testkit.TestDatabase;

class Bucket4jTest {
  @AutoClose final TestDatabase database = new TestDatabase();

  @Test
  void twoJvmsTogetherTakeExactlyTheBucketsCapacity() throws Exception {
    List<Jvm> nodes =
        List.of(
            database.own(new Jvm(Node.class, database.settings(), Jvm.QUICK_START)),
            database.own(new Jvm(Node.class, database.settings(), Jvm.QUICK_START)));
    nodes.forEach(node -> node.ask("0"));
    nodes.forEach(node -> node.tell("200"));
    assertThat(nodes.stream().mapToInt(node -> Integer.parseInt(node.answer())).sum())
        .isEqualTo(250);
  }

  /** Tries to take as many tokens as it is told, and answers how many it got. */
  public static final class Node {
    private Node() {}

    public static void main(String[] arguments) throws IOException {
      try (CacheManager manager = Caching.getCachingProvider().getCacheManager()) {
        var buckets =
            Bucket4jJCache.entryProcessorBasedBuilder(
                    manager.createCache("buckets", new MutableConfiguration<String, byte[]>()))
                .build();
        var bucket =
            buckets.getProxy(
                "user",
                () ->
                    BucketConfiguration.builder()
                        .addLimit(
                            limit -> limit.capacity(250).refillIntervally(1, Duration.ofDays(1)))
                        .build());
        Jvm.serve(
            words ->
                IntStream.range(0, Integer.parseInt(words.get(0)))
                    .parallel()
                    .filter(i -> bucket.tryConsume(1))
                    .count());
      }
    }
  }
}
