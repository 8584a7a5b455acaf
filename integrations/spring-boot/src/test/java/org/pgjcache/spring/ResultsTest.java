package org.pgjcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import javax.cache.CacheException;
import org.junit.jupiter.api.Test;
import org.pgjcache.spring.stock.Node;
import org.slf4j.LoggerFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.stereotype.Service;

/** Keys and results that are awkward to cache. */
class ResultsTest extends TwoNodesTest {
  record Item(String name) {}

  record Box<T>(T content) {}

  static final class NoEquals {}

  @Service
  static class Results {
    @Cacheable(cacheNames = "typed", key = "#p0")
    public Item item(int id) {
      return new Item("loaded");
    }

    @Cacheable(cacheNames = "typed", key = "#p0", sync = true)
    public List<Item> items(int id) {
      return List.of(new Item("loaded"));
    }

    @Cacheable(cacheNames = "typed", key = "#p0")
    public Optional<Map<String, Box<Item>>> boxes(int id) {
      return Optional.of(Map.of("a", new Box<>(new Item("loaded"))));
    }

    @Cacheable(cacheNames = "typed", key = "#p0")
    public int number(int id) {
      return 1;
    }

    @Cacheable(cacheNames = "any", key = "#p0")
    public Object plain(Object key, Supplier<Object> work) {
      return work.get();
    }

    @Cacheable(cacheNames = "any", key = "#p0", sync = true)
    public Object synced(Object key, Supplier<Object> work) {
      return work.get();
    }

    @CachePut(cacheNames = "any", key = "#p0")
    public Object put(Object key, Object value) {
      return value;
    }

    @CacheEvict(cacheNames = "any", key = "#p0")
    public void evict(Object key) {}

    @Cacheable(cacheNames = "json", key = "#p0")
    public List<Item> json(int id, List<Item> result) {
      return result;
    }

    @Cacheable(cacheNames = "listed", key = "#p0", sync = true)
    public String listed(int id, String result) {
      return result;
    }

    @Cacheable(cacheNames = "text", key = "#p0")
    public String text(int id, String result) {
      return result;
    }
  }

  @Override
  Node start() {
    return Node.start(
        database.url(),
        List.of(Results.class),
        "pgjcache.lock-timeout=500ms",
        "pgjcache.cache.json.codec=json",
        "pgjcache.cache.text.codec=text",
        "pgjcache.cache.listed.allowed-classes=com.example.**");
  }

  @Test
  void valueOfAnotherReleasesTypeIsAMissAndIsReplaced() {
    Results results = first.bean(Results.class);
    Cache cache = second.cache("typed");
    cache.put(id, "a string");
    cache.put(id + 1, List.of("a string"));
    cache.put(id + 2, Map.of("a", new Box<>("a string")));
    cache.put(id + 3, null);
    assertThat(results.item(id).name()).isEqualTo("loaded");
    assertThat(results.items(id + 1).get(0).name()).isEqualTo("loaded");
    assertThat(results.boxes(id + 2).orElseThrow().get("a").content().name()).isEqualTo("loaded");
    assertThat(results.number(id + 3)).isOne();
    eventually(
        () ->
            assertThat(IntStream.range(id, id + 4).mapToObj(key -> cache.get(key).get()))
                .containsExactly(
                    new Item("loaded"),
                    List.of(new Item("loaded")),
                    Map.of("a", new Box<>(new Item("loaded"))),
                    1));
  }

  @Test
  void whatCannotBeStoredRunsUncachedWithOneWarningAMethod() {
    Results results = second.bean(Results.class);
    var log = new ListAppender<ILoggingEvent>();
    var logger = (ch.qos.logback.classic.Logger) LoggerFactory.getLogger("org.pgjcache");
    log.start();
    logger.addAppender(log);
    try {
      for (int round = 0; round < 3; round++) {
        Object thread = new Thread();
        int same = round;
        assertThat(results.plain(new NoEquals(), () -> same)).isEqualTo(round);
        assertThat(results.synced(new NoEquals(), () -> same)).isEqualTo(round);
        assertThat(results.plain(id, () -> thread)).isSameAs(thread);
        assertThat(results.synced(id, () -> thread)).isSameAs(thread);
        results.put(id + 1, "older");
        assertThat(results.put(id + 1, thread)).isSameAs(thread);
        assertThat(first.cache("any").get(id + 1)).isNull();
        results.evict(new NoEquals());
      }
    } finally {
      logger.detachAppender(log);
    }
    assertThat(log.list)
        .map(event -> event.getFormattedMessage().replaceAll(".*Results\\.(\\w+) .*", "$1"))
        .containsExactly("plain", "synced", "put", "evict");
    assertThatThrownBy(() -> first.cache("any").put(id, new Thread()))
        .isInstanceOf(CacheException.class);
  }

  @Test
  void syncRunsTheMethodWhenNestedOrKeptWaiting() {
    Results results = first.bean(Results.class);
    assertThat(results.synced(id, () -> results.synced(id, () -> "inner") + " in outer"))
        .isEqualTo("inner in outer");
    assertThat(
            results.synced(
                id + 1,
                () -> {
                  elsewhere(
                      () ->
                          assertThat(results.synced(id + 1, () -> "impatient"))
                              .isEqualTo("impatient"));
                  elsewhere(
                      () ->
                          assertThat(second.bean(Results.class).synced(id + 1, () -> "impatient"))
                              .isEqualTo("impatient"));
                  return "slow";
                }))
        .isEqualTo("slow");
    assertThat(second.bean(Results.class).synced(id + 1, () -> "again")).isEqualTo("impatient");
  }

  @Test
  void nullsAreCachedWithEveryCodec() {
    Results writer = first.bean(Results.class);
    Results reader = second.bean(Results.class);
    assertThat(Arrays.asList(writer.json(id, null), writer.listed(id, null), writer.text(id, null)))
        .containsOnlyNulls();
    assertThat(
            Arrays.asList(
                reader.json(id, List.of()), reader.listed(id, "again"), reader.text(id, "again")))
        .containsOnlyNulls();
    assertThat(second.nativeCache("text").get(id)).isNull();
    assertThat(second.nativeCache("text").metrics().decodeFailures()).isZero();

    writer.json(id + 1, List.of(new Item("tea")));
    assertThat(reader.json(id + 1, List.of())).containsExactly(new Item("tea"));
    assertThat(
            database.column(
                "SELECT encode(value, 'escape') FROM pgjcache_entries WHERE namespace = 'json'"))
        .contains("[{\"name\":\"tea\"}]");
  }
}
