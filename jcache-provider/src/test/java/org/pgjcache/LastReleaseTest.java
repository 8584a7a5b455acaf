package org.pgjcache;

import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.io.Serializable;
import java.math.BigDecimal;
import java.net.URI;
import java.sql.Timestamp;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.pgjcache.internal.codec.Samples;
import org.pgjcache.testkit.Jvm;
import org.pgjcache.testkit.Release;
import org.springframework.cache.interceptor.SimpleKey;

/** Keys and values that the last release got right are the same entries to it and to this one. */
@Tag("release")
@SuppressWarnings("EqualsHashCode")
class LastReleaseTest extends DatabaseTest {
  static final class Price implements Serializable {
    private static final long serialVersionUID = 7;
    final String sku = "Tea Pot-1";
    final BigDecimal amount = new BigDecimal("10.00");
    final List<String> tags = List.of("b", "a");
    final Set<Integer> sizes = new LinkedHashSet<>(List.of(2, 1));
    String note = "";
    String comment = "ignored";
    int hash;

    @Override
    public boolean equals(Object other) {
      return other instanceof Price that
          && (hash == 0 || that.hash == 0 || hash == that.hash)
          && sku.equals(that.sku)
          && amount.compareTo(that.amount) == 0
          && tags.equals(that.tags)
          && sizes.equals(that.sizes)
          && requireNonNullElse(note, "").equals(requireNonNullElse(that.note, ""));
    }

    @Override
    public int hashCode() {
      hash = sku.hashCode();
      return hash;
    }
  }

  /** The other node. It uses only the public API. */
  public static void main(String[] arguments) throws IOException {
    Cache<Object, Object> cache =
        Caching.getCachingProvider()
            .getCacheManager()
            .createCache("c", new MutableConfiguration<>());
    Jvm.serve(words -> words.get(0).equals("write") ? write(cache) : wrong(cache));
  }

  @Test
  void eachReadsWhatTheOtherWrites() throws IOException {
    Jvm old = database.own(Release.jvm(LastReleaseTest.class, database.settings()));
    old.ask("write");
    PgCache<Object, Object> cache = cache();
    assertThat(wrong(cache)).isEmpty();

    cache.clear();
    write(cache);
    assertThat(old.ask("check")).isEqualTo("[]");
  }

  @Test
  void writersOfEachReleaseWaitForTheOthersCopies() throws IOException {
    Jvm old = database.own(Release.jvm(RemoteNode.class, database.settings("lease=60s")));
    old.ask("put k first");
    PgCache<Object, Object> cache = cache("lease=60s");

    for (int round = 0; round < 20; round++) {
      makeNear(cache, "k");
      old.ask("put k old" + round);
      assertThat(cache.get("k")).isEqualTo("old" + round);
      old.ask("near k");
      cache.put("k", "new" + round);
      assertThat(old.ask("get k")).isEqualTo("new" + round);
    }

    assertThat(cache.metrics().acknowledgements().count()).isEqualTo(20);
  }

  private static Map<Object, Object> entries() {
    var entries = new LinkedHashMap<Object, Object>();
    Samples.all().forEach(value -> entries.put(entries.size(), value));
    var price = new Price();
    entries.put(
        "nested",
        Map.of(
            "prices",
            Collections.unmodifiableList(List.of(price, price)),
            "locale",
            Set.of(Locale.UK)));
    Stream.of(
            price,
            new SimpleKey("Two Words", -1, List.of(2, 1)),
            URI.create("HTTP://Example.org/a"),
            new File("/a").toURI(),
            new Timestamp(5),
            Map.of("B", Optional.of("A")))
        .forEach(key -> entries.put(key, price));
    return entries;
  }

  private static boolean write(Cache<Object, Object> cache) {
    cache.putAll(entries());
    return true;
  }

  private static List<Object> wrong(Cache<Object, Object> cache) {
    return entries().entrySet().stream()
        .filter(entry -> !Objects.deepEquals(entry.getValue(), cache.get(entry.getKey())))
        .map(Map.Entry::getKey)
        .toList();
  }
}
