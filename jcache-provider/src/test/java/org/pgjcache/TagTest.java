package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.testkit.Waiting.eventually;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.expiry.ModifiedExpiryPolicy;
import org.junit.jupiter.api.Test;
import org.pgjcache.internal.framework.TagLocks;
import org.pgjcache.testkit.Catalog;
import org.pgjcache.testkit.Jvm;

class TagTest extends DatabaseTest {
  private final PgCacheManager manager = node("sweep-interval=10ms");
  private final PgCache<String, Object> cache =
      manager.createCache("c", new MutableConfiguration<>());
  private final PgCache<String, Object> tea = cache.withTags("tea");

  @Test
  void entriesGoInEveryCacheAndOnEveryJvmAndOthersStay() throws Exception {
    PgCache<String, Long> second = manager.createCache("d", new MutableConfiguration<>());
    tea.put("put", "v");
    tea.withTags("green").getOrLoad("loaded", key -> "v");
    second.withTags("tea", "counter").increment("n", 1);
    cache.withTags("coffee").put("other", "v");
    cache.put("plain", "v");
    Jvm other = otherJvm();
    Stream.of("put", "loaded", "other").forEach(key -> other.ask("near " + key));
    makeNear(second, "n");

    manager.invalidateTag("tea");

    assertThat(Stream.of("put", "loaded", "other", "plain").map(key -> other.ask("get " + key)))
        .containsExactly("null", "null", "v", "v");
    assertThat(second.get("n")).isNull();
    tea.put("put", "again");
    assertThat(other.ask("get put")).isEqualTo("again");
  }

  @Test
  void invalidationWritesOneRowHoweverManyEntriesThereAre() {
    tea.putAll(entries("k", 2000));
    List<String> before = Catalog.rowVersions(database);

    manager.invalidateTag("tea");

    assertThat(Catalog.rowVersions(database)).containsAll(before).hasSize(2001);
    assertThat(cache.count()).isZero();
  }

  @Test
  void outdatedEntryIsAbsentToEveryOperation() {
    List<Predicate<String>> findsNothing =
        List.of(
            key -> !cache.containsKey(key),
            key -> cache.getAll(Set.of(key, "other")).isEmpty(),
            key -> cache.getEntry(key) == null,
            key -> cache.ttl(key) instanceof TimeToLive.Absent,
            key -> cache.keys(key).findAny().isEmpty() && cache.entries(key).findAny().isEmpty(),
            key -> !cache.remove(key),
            key -> !cache.replace(key, 1L, 2L),
            key -> !cache.persist(key),
            key -> cache.getAndPut(key, 2L) == null,
            key -> cache.putIfAbsent(key, 2L) && cache.get(key).equals(2L),
            key -> cache.increment(key, 5) == 5 && cache.get(key).equals(5L),
            key -> cache.getOrLoad(key, same -> 2L).equals(2L) && cache.get(key).equals(2L),
            key -> cache.invoke(key, (entry, none) -> !entry.exists()));
    IntStream.range(0, findsNothing.size()).forEach(i -> tea.put("k" + i + ";", 1L));

    manager.invalidateTag("tea");

    IntStream.range(0, findsNothing.size())
        .forEach(
            i ->
                assertThat(findsNothing.get(i).test("k" + i + ";")).as("operation %d", i).isTrue());
  }

  @Test
  void eachWriteReplacesTheTagsButARefreshKeepsThem() {
    PgCache<String, Object> refreshing = cache("refresh-after=1ms");
    tea.putAll(Map.of("plain", "v", "other", "v", "refreshed", "v", "held", "v"));
    makeNear(cache, "held");
    tea.put("held", "own write");
    cache.putAll(Map.of("plain", "w", "new", "w"));
    cache.withTags("coffee").put("other", "w");
    eventually(() -> assertThat(refreshing.getOrLoad("refreshed", key -> "w")).isEqualTo("w"));

    manager.invalidateTag("tea");

    assertThat(cache.getAll(Set.of("plain", "other", "refreshed", "held")))
        .containsOnlyKeys("plain", "other");
    assertThat(refreshing.get("refreshed")).isNull();
  }

  @Test
  void loadOrProcessorThatOverlapsAnInvalidationIsNotKept() {
    PgCacheManager other = node();
    assertThat(
            tea.getOrLoad(
                "k",
                key -> {
                  other.invalidateTag("tea");
                  return "old";
                }))
        .isEqualTo("old");
    assertThat(cache.get("k")).isNull();

    tea.invoke(
        "k",
        (entry, none) -> {
          other.invalidateTag("tea");
          entry.setValue("old");
          return null;
        });
    assertThat(cache.get("k")).isNull();

    tea.getOrLoad("k", key -> "new");
    assertThat(cache.get("k")).isEqualTo("new");
  }

  @Test
  void refreshThroughAnotherViewAddsItsTags() {
    for (String tag : List.of("tea", "coffee")) {
      PgCache<String, Object> coffee =
          this.<String, Object>cache("refresh-after=1ms").withTags("coffee");
      tea.put(tag, "v");
      eventually(() -> assertThat(coffee.getOrLoad(tag, key -> "w")).isEqualTo("w"));
      // A further refresh might begin after the invalidation has, and rightly be kept.
      coffee.getCacheManager().close();
      manager.invalidateTag(tag);
      assertThat(cache.get(tag)).isNull();
    }
  }

  @Test
  void untaggedProcessorKeepsNothingThatItMadeFromAnInvalidatedValue() {
    PgCache<String, Object> mortal =
        manager.createCache(
            "c2",
            new MutableConfiguration<String, Object>()
                .setExpiryPolicyFactory(
                    ModifiedExpiryPolicy.factoryOf(javax.cache.expiry.Duration.ONE_HOUR)));
    mortal.withTags("tea").put("k", "old");

    mortal.invoke(
        "k",
        (entry, none) -> {
          entry.setValue(entry.getValue() + " and more");
          manager.invalidateTag("tea");
          return null;
        });

    assertThat(mortal.get("k")).isNull();
  }

  @Test
  void refreshesDoNotPileUpTagsWithoutEnd() {
    PgCache<String, Object> refreshing = cache("refresh-after=1ms");
    for (String value : List.of("a", "b", "c")) {
      PgCache<String, Object> view =
          refreshing.withTags(entries(value, 600).keySet().toArray(String[]::new));
      eventually(() -> assertThat(view.getOrLoad("k", key -> value)).isEqualTo(value));
    }

    assertThat(database.number("SELECT max(cardinality(holders)) FROM pgjcache_entries"))
        .isLessThanOrEqualTo(1001);
  }

  @Test
  void loadsOfALockedTagDoNotWaitForEachOther() {
    PgCache<String, Object> impatient =
        this.<String, Object>cache("lock-timeout=1s").withTags("tea");
    new TagLocks(manager).lock(List.of("tea"));

    assertThat(tea.getOrLoad("k", key -> "first " + impatient.getOrLoad("k", same -> "second")))
        .isEqualTo("first second");
    assertThat(cache.get("k")).isNull();
  }

  @Test
  void viewsCombineWithTransactionsAndApplicationsKeepTheirOwnTags() {
    manager.runInTransaction(transaction -> transaction.cache(tea).put("k", "v"));
    tea.close();

    node("name-prefix=other.").invalidateTag("tea");
    assertThat(cache.get("k")).isEqualTo("v");
    manager.invalidateTag("tea");
    assertThat(cache.get("k")).isNull();
    assertThatThrownBy(() -> cache.withTags("")).isInstanceOf(IllegalArgumentException.class);
  }

  @Test
  void sweepDeletesOutdatedEntriesAndThenTheirMarks() {
    tea.putAll(entries("k", 2500));
    cache.withTags("coffee").put("other", "v");
    manager.invalidateTag("tea");
    manager.close();
    database.execute(
        "UPDATE pgjcache_entries SET fence = fence - 3600e6, holders = CASE WHEN value IS NOT NULL THEN (holders[1] + 3600e6::bigint) || holders[2:] END");

    PgCache<String, Object> later = cache("sweep-interval=10ms");

    eventually(
        () -> {
          assertThat(later.count()).isOne();
          assertThat(rows()).isOne();
        });
  }
}
