package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgjcache.testkit.Waiting.eventually;

import java.lang.reflect.Constructor;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.pgjcache.internal.region.Region;
import org.pgjcache.internal.region.RegionKey;
import org.pgjcache.internal.region.Regions;

/** Keys whose equals the cache can only guess at, against a HashMap. */
class GuessedKeyTest extends DatabaseTest {
  /** Ways to compare keys, which are lenient, conditional, normalizing or reach into fields. */
  private static final List<String> RULES =
      List.of(
          "a",
          "a.toLowerCase()",
          "a.strip()",
          "(a.isEmpty() ? null : a)",
          "n",
          "Math.abs(n)",
          "(n > 1 ? b : a)",
          "(n == 2 ? b : null)",
          "inner.id",
          "inner.note",
          "inner",
          "inner.note.toUpperCase()",
          "tags",
          "new HashSet<>(tags)",
          "tags.stream().sorted().toList()",
          "(b == null ? \"\" : b)");

  /** Two values of this are unequal, and no trial with a nearby value shows it. */
  static final class Hidden {
    final String name;
    final String secret;

    Hidden(String name, String secret) {
      this.name = name;
      this.secret = secret;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Hidden that
          && name.equals(that.name)
          && (secret == null || that.secret == null || secret.charAt(0) == that.secret.charAt(0));
    }

    @Override
    public int hashCode() {
      return name.hashCode();
    }

    @Override
    public String toString() {
      return secret;
    }
  }

  private final Hidden mine = new Hidden("k", "mine");
  private final Hidden theirs = new Hidden("k", "theirs");

  @Test
  void noOperationShowsTheValueOfAnUnequalKeyWithTheSameText() {
    PgCache<Hidden, Long> cache = cache();
    Map<String, Supplier<Object>> absent = new LinkedHashMap<>();
    absent.put("get", () -> cache.get(mine));
    absent.put("getAll", () -> cache.getAll(Set.of(mine, theirs)).get(mine));
    absent.put("getEntry", () -> cache.getEntry(mine));
    absent.put("containsKey", () -> cache.containsKey(mine) ? true : null);
    absent.put("ttl", () -> cache.ttl(mine) instanceof TimeToLive.Absent ? null : true);
    absent.put("getAndPut", () -> cache.getAndPut(mine, 1L));
    absent.put("getAndRemove", () -> cache.getAndRemove(mine));
    absent.put("getAndReplace", () -> cache.getAndReplace(mine, 1L));
    absent.put("getAndExpire", () -> cache.getAndExpire(mine, Duration.ofHours(1)));
    absent.put("expire", () -> cache.expire(mine, Duration.ofHours(1)) ? true : null);
    absent.put("putIfAbsent", () -> cache.putIfAbsent(mine, 1L) ? null : true);
    absent.put("remove", () -> cache.remove(mine) ? true : null);
    absent.put("replace", () -> cache.replace(mine, 77L, 1L) ? true : null);
    absent.put("increment", () -> cache.increment(mine, 1) == 1 ? null : true);
    absent.put("invoke", () -> cache.invoke(mine, (entry, none) -> entry.getValue()));
    absent.put("getOrLoad", () -> cache.getOrLoad(mine, key -> 1L) == 1 ? null : true);

    absent.forEach(
        (name, call) -> {
          cache.put(theirs, 77L);
          makeNear(cache, theirs);
          assertThat(call.get()).as(name).isNull();
          assertThat(cache.get(theirs)).as(name).isIn(77L, null);
          assertThat(rows()).isLessThan(2);
        });
  }

  @Test
  void equalKeyStillSeesAndChangesItsOwnEntry() {
    PgCache<Hidden, Long> cache = cache();
    cache.put(mine, 1L);
    var again = new Hidden("k", "me again");

    assertThat(
            List.of(
                cache.increment(again, 1),
                cache.getOrLoad(again, key -> 0L),
                cache.getAndExpire(again, Duration.ofHours(1))))
        .containsOnly(2L);
    assertThat(List.of(cache.containsKey(again), cache.persist(again), cache.remove(again)))
        .containsOnly(true);
  }

  @Test
  void listenersAndBulkCallsKeepSuchKeysApart() {
    PgCache<Hidden, String> cache =
        node()
            .createCache(
                "c",
                new MutableConfiguration<Hidden, String>()
                    .setReadThrough(true)
                    .setCacheLoaderFactory(() -> new LoadTest.Loader<>(key -> key.secret)));
    Recorder<Hidden, String> recorder = Recorder.synchronous(this.<Hidden, String>cache());

    assertThat(cache.getAll(Set.of(mine, theirs)))
        .isEqualTo(Map.of(mine, "mine", theirs, "theirs"));
    cache.put(theirs, "first");
    cache.put(mine, "second");

    assertThat(recorder.events()).last().isEqualTo("CREATED mine null>second");
  }

  @Test
  void regionKeepsSuchIdsAndQueryParametersApart() {
    Regions regions =
        database.own(
            new Regions(
                database.settings(), Optional::empty, getClass().getClassLoader(), kryo -> {}));
    Region region = regions.region("r", "r");
    RegionKey stored = region.key("query", new Object[] {"select", theirs});
    RegionKey asked = region.key("query", new Object[] {"select", mine});
    assertThat(asked).isEqualTo(stored);

    eventually(() -> assertThat(region.offer(stored, "their rows", regions.now())).isTrue());

    assertThat(region.get(stored, Long.MAX_VALUE)).isEqualTo("their rows");
    assertThat(region.get(asked, Long.MAX_VALUE)).isNull();
    assertThat(region.getUnshared(asked)).isNull();
  }

  @Test
  void expiredEntryIsReportedUnderItsOwnKey() {
    PgCache<Hidden, String> cache = cache("clean-up=manual");
    cache.put(theirs, "old");
    cache.expire(theirs, Duration.ZERO);
    Recorder<Hidden, String> recorder = Recorder.synchronous(cache);

    cache.put(mine, "new");

    eventually(
        () ->
            assertThat(recorder.events())
                .containsExactly("EXPIRED theirs old>null", "CREATED mine null>new"));
  }

  @Test
  void generatedKeyClassesBehaveAsInAHashMap(@TempDir Path directory) throws Exception {
    int classes = 40;
    var source =
        new StringBuilder(
            "import java.util.*; public class Keys { public static class Inner { int id; String note;"
                + " public boolean equals(Object o) { return o instanceof Inner i && id == i.id; } public int hashCode() { return id; } }");
    for (int seed = 0; seed < classes; seed++) {
      String compared =
          new Random(seed)
              .ints(1 + seed % 3, 0, RULES.size())
              .mapToObj(RULES::get)
              .collect(Collectors.joining(", "));
      source.append(
          """
          public static class K%1$d { String a, b; int n; Inner inner = new Inner(); List<String> tags;
            public K%1$d(Random r) {
              a = List.of("x", "X", " x", "y", "").get(r.nextInt(5)); b = Arrays.asList("p", "q", "", null).get(r.nextInt(4)); n = r.nextInt(6) - 2;
              inner.id = r.nextInt(3); inner.note = List.of("m", "M", "n").get(r.nextInt(3));
              tags = new ArrayList<>(r.ints(r.nextInt(3), 0, 2).mapToObj(Integer::toString).toList());
            }
            Object state() { return Arrays.<Object>asList(0, %2$s); }
            public boolean equals(Object o) { return o instanceof K%1$d k && state().equals(k.state()); }
            public int hashCode() { return state().hashCode(); }
            public String toString() { return "K%1$d" + Arrays.asList(a, b, n, inner.id, inner.note, tags) + " by %3$s"; } }
          """
              .formatted(seed, compared, compared.replace("\"", "'")));
    }
    try (URLClassLoader loader = Sources.java(directory, "Keys", source + "}");
        CacheManager manager =
            new PgCachingProvider().getCacheManager(null, loader, database.settings())) {
      Cache<Object, Integer> cache = manager.createCache("c", new MutableConfiguration<>());
      int hits = 0;
      for (int seed = 0; seed < classes; seed++) {
        Constructor<?> keys = loader.loadClass("Keys$K" + seed).getConstructor(Random.class);
        var random = new Random(seed);
        var model = new HashMap<Object, Integer>();
        var writers = new HashMap<Integer, Object>();
        // A value is unique to its write, so that another key's or an overwritten one would show.
        for (int step = 0; step < 60; step++) {
          Object key = keys.newInstance(random);
          Integer expected = model.get(key);
          Integer seen =
              switch (random.nextInt(4)) {
                case 0 -> {
                  model.put(key, step);
                  writers.put(step, key);
                  yield cache.getAndPut(key, step);
                }
                case 1 -> {
                  model.remove(key);
                  yield cache.getAndRemove(key);
                }
                default -> cache.get(key);
              };
          assertThat(seen == null ? key : writers.get(seen))
              .as("the writer of step %d's value", step)
              .isEqualTo(key);
          // Keys that are equal by way of different fields cannot be given one text.
          if (!key.toString().contains("? b : a")) {
            assertThat(seen).as("step %d with %s", step, key).isIn(expected, null);
          }
          hits += seen == null ? 0 : 1;
        }
      }
      assertThat(hits).isGreaterThan(classes * 5);
    }
  }

  @Test
  void putsThatShareAStatementLeaveNoKeyWithTheOthersValue() {
    PgCache<Hidden, Integer> shared = cache();
    shared.put(mine, 0);
    makeNear(shared, mine);

    inParallel(
        8,
        thread -> {
          Hidden key = thread % 2 == 0 ? mine : theirs;
          for (int i = 0; i < 300; i++) {
            shared.put(key, thread % 2);
            assertThat(shared.get(key)).isIn(null, thread % 2);
          }
          return true;
        });
  }
}
