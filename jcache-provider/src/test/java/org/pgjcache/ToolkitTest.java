package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheWriter;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ToolkitTest extends DatabaseTest {
  private static final Duration HOUR = Duration.ofHours(1);

  private final PgCache<String, Object> cache = cache();

  @Test
  void ttlTellsAbsentFromEternalFromRemaining() {
    assertThat(cache.ttl("k")).isEqualTo(new TimeToLive.Absent());
    assertThat(List.of(cache.expire("k", HOUR), cache.persist("k"))).containsOnly(false);
    assertThat(cache.putIfAbsent("k", "v", HOUR)).isTrue();
    assertThat(cache.putIfAbsent("k", "w", Duration.ofMinutes(1))).isFalse();
    assertThat(((TimeToLive.Remaining) cache.ttl("k")).duration())
        .isBetween(Duration.ofMinutes(55), HOUR);
    assertThat(cache.persist("k")).isTrue();
    assertThat(cache.ttl("k")).isEqualTo(new TimeToLive.Eternal());
  }

  @Test
  void expiryAtAMomentIsExactAndExtremesAreHarmless() {
    Instant moment = Instant.parse("2100-01-02T03:04:05.123456Z");
    cache.put("k", "v", moment);
    assertThat(cache.getEntry("k").expiresAt()).contains(moment);
    cache.put("far", "v", Instant.MAX);
    cache.put("long", "v", ChronoUnit.FOREVER.getDuration());
    assertThat(List.of(cache.ttl("far"), cache.ttl("long"))).containsOnly(new TimeToLive.Eternal());
    assertThat(cache.expire("far", Instant.MIN)).isTrue();
    cache.put("k", "w", Duration.ZERO);
    assertThat(cache.keys("")).containsExactly("long");
    assertThatThrownBy(() -> cache.put("k", "v", Duration.ofSeconds(-1)))
        .isInstanceOf(IllegalArgumentException.class);
  }

  @Test
  void entryKeepsItsCreationTimeUntilItExpires() {
    cache.put("k", "a");
    cache.put("k", "b");
    TimedEntry<String, Object> updated = cache.getEntry("k");
    assertThat(updated.value()).isEqualTo("b");
    assertThat(updated.updatedAt()).isAfter(updated.createdAt());
    cache.expire("k", Duration.ZERO);
    assertThat(cache.getEntry("k")).isNull();
    cache.put("k", "c");
    assertThat(cache.getEntry("k").createdAt()).isAfter(updated.updatedAt());
    assertThat(cache.getEntry("k").expiresAt()).isEmpty();
  }

  @Test
  void windowIsSetOnCreationOnlyAndStartsAfreshOnceOver() {
    assertThat(cache.increment("n", 5, HOUR)).isEqualTo(5);
    assertThat(cache.metrics().stores().count()).isOne();
    Optional<Instant> end = cache.getEntry("n").expiresAt();
    assertThat(cache.increment("n", -7, HOUR)).isEqualTo(-2);
    assertThat(cache.getEntry("n").expiresAt()).isPresent().isEqualTo(end);
    cache.expire("n", Duration.ZERO);
    assertThat(cache.increment("n", 1, HOUR)).isOne();
    assertThat(cache.getEntry("n").expiresAt().orElseThrow()).isAfter(end.orElseThrow());
  }

  @ParameterizedTest
  @ValueSource(strings = {"codec=kryo", "encryption-keys=AAAAAAAAAAAAAAAAAAAAAA=="})
  void overflowAndNonCountersAreClearErrorsThatChangeNothing(String setting) {
    PgCache<String, Object> counters = cache(setting);
    Map<String, Object> stored =
        Map.of("max", Long.MAX_VALUE, "min", Long.MIN_VALUE, "text", "7", "int", 7);
    counters.putAll(stored);
    assertThatThrownBy(() -> counters.increment("max", 1)).hasMessageContaining("overflow");
    assertThatThrownBy(() -> counters.increment("min", -1)).hasMessageContaining("overflow");
    assertThatThrownBy(() -> counters.increment("text", 1)).hasMessageContaining("not a counter");
    assertThatThrownBy(() -> counters.increment("int", 1)).hasMessageContaining("not a counter");
    assertThat(counters.getAll(stored.keySet())).isEqualTo(stored);
    assertThat(counters.increment("min", Long.MAX_VALUE)).isEqualTo(-1);
  }

  @Test
  void compareAndSwapGoesByEqualsAndSaysWhatItFound() {
    assertThat(cache.compareAndSwap("k", "a", "b")).isEqualTo(new SwapResult.Absent<>());
    cache.put("k", new LinkedHashSet<>(List.of(1, 2)));
    assertThat(cache.compareAndSwap("k", "a", "b"))
        .isEqualTo(new SwapResult.Mismatch<>(Set.of(1, 2)));
    assertThat(cache.compareAndSwap("k", new TreeSet<>(Set.of(2, 1)), "b"))
        .isEqualTo(new SwapResult.Swapped<>());
    assertThat(cache.get("k")).isEqualTo("b");
  }

  @Test
  void loadedValueGetsItsTimeToLiveAndIsThenANearHit() {
    assertThat(cache.getOrLoad("k", key -> "v", HOUR)).isEqualTo("v");
    assertThat(cache.ttl("k")).isInstanceOf(TimeToLive.Remaining.class);
    makeNear(cache, "k");
    long hits = cache.metrics().nearHits();
    assertThat(cache.getOrLoad("k", key -> "again")).isEqualTo("v");
    assertThat(cache.metrics().nearHits()).isEqualTo(hits + 1);
  }

  @Test
  void prefixIsPlainTextWhateverItHolds() {
    String lengthy = "x".repeat(500);
    List<String> keys =
        List.of(
            "",
            "a%",
            "a%b",
            "a_b",
            "a\\b",
            "ab",
            "b",
            "\0x",
            "\1Long(1)",
            "\uD800",
            "\uD7FFz",
            "\uDBFF\uDFFFz",
            "ключ",
            "😀1",
            lengthy + "a",
            lengthy + "b");
    PgCache<Object, Object> mixed = cache();
    keys.forEach(key -> mixed.put(key, key));
    mixed.put(1L, "no string");
    for (String prefix :
        List.of(
            "",
            "a",
            "a%",
            "a_",
            "a\\",
            "\0",
            "\1",
            "\uD7FF",
            "\uDBFF\uDFFF",
            "кл",
            "😀",
            "xx",
            lengthy,
            lengthy + "a",
            "none")) {
      List<String> expected = keys.stream().filter(key -> key.startsWith(prefix)).toList();
      assertThat(mixed.keys(prefix)).containsExactlyInAnyOrderElementsOf(expected);
      assertThat(mixed.entries(prefix).map(Cache.Entry::getValue))
          .containsExactlyInAnyOrderElementsOf(expected);
      assertThat(mixed.count(prefix)).isEqualTo(expected.size());
    }
    assertThat(mixed.removeByPrefix(lengthy + "a") + mixed.removeByPrefix("a%")).isEqualTo(3);
    assertThat(mixed.count()).isEqualTo(keys.size() + 1 - 3);
  }

  @Test
  void scansComeInPages() {
    Map<String, String> entries = entries("user:", 2500);
    cache.putAll(entries);
    cache.put("users", "outside");
    var paged = new ArrayList<String>();
    for (List<String> page = cache.keys("user:", null, 700);
        !page.isEmpty();
        page = cache.keys("user:", paged.get(paged.size() - 1), 700)) {
      assertThat(page.size()).isLessThanOrEqualTo(700);
      paged.addAll(page);
    }
    assertThat(paged)
        .isEqualTo(List.copyOf(new TreeSet<>(entries.keySet())))
        .isEqualTo(cache.keys("user:").toList());
    assertThat(database.number("SELECT count(*) FROM pgjcache_entries WHERE key LIKE 'user:%'"))
        .isEqualTo(2500);
    assertThat(cache.removeByPrefix("user:")).isEqualTo(2500);
  }

  @Test
  void abandonedIteratorsHoldNoConnection() {
    PgCache<String, String> small = cache("pool-size=2");
    small.putAll(entries("k", 1500));
    for (int i = 0; i < 10; i++) {
      assertThat(small.iterator().hasNext()).isTrue();
    }
    eventually(
        () ->
            assertThat(
                    small
                        .getCacheManager()
                        .unwrap(PgCacheManager.class)
                        .metrics()
                        .activeConnections())
                .isZero());
  }

  @Test
  void writerListenersAndStatisticsApplyToTheToolkit() throws Exception {
    var written = new ArrayList<String>();
    PgCache<String, Long> through =
        node()
            .createCache(
                "through",
                new MutableConfiguration<String, Long>()
                    .setStatisticsEnabled(true)
                    .setWriteThrough(true)
                    .setCacheWriterFactory(
                        () ->
                            new CacheWriter<String, Long>() {
                              @Override
                              public void write(
                                  Cache.Entry<? extends String, ? extends Long> entry) {
                                written.add(entry.getKey() + "=" + entry.getValue());
                              }

                              @Override
                              public void writeAll(
                                  Collection<Cache.Entry<? extends String, ? extends Long>>
                                      entries) {
                                entries.forEach(this::write);
                              }

                              @Override
                              public void delete(Object key) {
                                written.add("-" + key);
                              }

                              @Override
                              public void deleteAll(Collection<?> keys) {
                                keys.forEach(this::delete);
                              }
                            }));
    Recorder<String, Long> recorder = Recorder.synchronous(through);
    through.put("k", 1L, HOUR);
    through.increment("k", 2);
    through.compareAndSwap("k", 3L, 4L);
    through.removeByPrefix("k");
    assertThat(written).containsExactly("k=1", "k=3", "k=4", "-k");
    assertThat(recorder.events())
        .containsExactly("CREATED k null>1", "UPDATED k 1>3", "UPDATED k 3>4", "REMOVED k 4>null");
    MBeanServer beans = ManagementFactory.getPlatformMBeanServer();
    ObjectName bean =
        beans
            .queryNames(new ObjectName("javax.cache:type=CacheStatistics,Cache=through,*"), null)
            .iterator()
            .next();
    assertThat(
            List.of(
                beans.getAttribute(bean, "CachePuts"), beans.getAttribute(bean, "CacheRemovals")))
        .containsExactly(3L, 1L);
  }

  @Test
  void concurrentGetsAndPutsThatShareStatementsEachGetTheirOwnAnswer() {
    PgCache<Integer, String> plain = cache("near-cache=off");
    assertThat(
            inParallel(
                32,
                thread ->
                    IntStream.range(0, 50)
                        .allMatch(
                            round -> {
                              plain.put(thread, thread + " " + round);
                              plain.put(-1, "contested");
                              return plain.get(thread).equals(thread + " " + round)
                                  && plain.get(-1).equals("contested")
                                  && plain.get(-2) == null;
                            })))
        .containsOnly(true);
  }
}
