package org.pgjcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.sql.Timestamp;
import java.time.DayOfWeek;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZonedDateTime;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Test;
import org.pgjcache.internal.base.Hashes;

/**
 * What release 0.1.0 stored must open in every later one. Its dump holds the samples below; neither
 * they nor the records here may ever change.
 */
class FormatTest extends DatabaseTest {
  static final String ENCRYPTED = "cache.secret.encryption-keys=AAECAwQFBgcICQoLDA0ODw==";

  private static final String MIXED =
      "f5d8d9795701006a6176612e7574696c2e547265654d61f000000000010101006a6176612e7574696c2e4f7074696f6e61ec00000000010202b001aced0005737200116a6176612e7574696c2e547265654d61700cc1f63e2d256ae60300014c000a636f6d70617261746f727400164c6a6176612f7574696c2f436f6d70617261746f723b770400000000787070770400000001740001617372002f6f72672e70676a63616368652e696e7465726e616c2e636f6465632e4a61766153657269616c697a657224536c6f740000000000000000020001490005696e646578770426ff4ce478700000000078";

  record Id(String tenant, int number) {}

  static final class Account {
    String name = "Ada";
    BigDecimal balance = new BigDecimal("1.50");

    @Override
    public boolean equals(Object other) {
      return other instanceof Account that
          && name.equals(that.name)
          && balance.equals(that.balance);
    }

    @Override
    public int hashCode() {
      return name.hashCode();
    }
  }

  static final Map<Object, Object> SAMPLES =
      Map.ofEntries(
          Map.entry("text", "héllo"),
          Map.entry("", 7),
          Map.entry("nul\0", true),
          Map.entry(42L, -5L),
          Map.entry("k".repeat(500), "compressed ".repeat(500)),
          Map.entry(new UUID(1, 2), new Account()),
          Map.entry(new Id("a", 1), new Id("b", 2)),
          Map.entry(DayOfWeek.MONDAY, DayOfWeek.FRIDAY),
          Map.entry(
              List.of(1.5, "a \"b\"", LocalDate.of(2020, 1, 2)),
              new HashMap<>(Map.of("when", Instant.ofEpochSecond(1, 2)))),
          Map.entry(Map.of("b", Set.of(2, 1), "a", 'c'), new TreeSet<>(Set.of("by", "java"))),
          Map.entry(
              new BigDecimal("1.50"),
              List.of(
                  Optional.of(1.5f),
                  Timestamp.from(Instant.ofEpochSecond(1, 2)),
                  ZonedDateTime.parse("2020-01-02T03:04+01:00[Europe/Paris]"))));

  @Test
  void dumpOfTheFirstReleaseOpensWholeAndTakesWrites() throws Exception {
    FirstRelease.restore(database);
    PgCacheManager manager = node(ENCRYPTED);
    for (String name : List.of("plain", "secret")) {
      PgCache<Object, Object> cache = manager.createCache(name, new MutableConfiguration<>());
      var iterated = new HashMap<Object, Object>();
      cache.forEach(entry -> iterated.put(entry.getKey(), entry.getValue()));
      assertThat(iterated).isEqualTo(SAMPLES).isEqualTo(cache.getAll(SAMPLES.keySet()));
      assertThat(cache.increment(42L, 6)).isOne();
      cache.put("text", "new");
      assertThat(cache.remove("text")).isTrue();
    }
  }

  /** Release 0.1.0 wrote these bytes, which name a class of ours. */
  @Test
  void valueThatMixesJavaSerializationWithKryoOpens() {
    PgCache<String, Object> cache = cache();
    database.execute(
        "INSERT INTO pgjcache_entries (namespace, key, value, created_at, updated_at) VALUES ('c', 'k', decode('"
            + MIXED
            + "', 'hex'), now(), now())");

    assertThat(cache.get("k")).isEqualTo(new TreeMap<>(Map.of("a", Optional.of(1))));
  }

  @Test
  void keysValuesAndHashesAreWrittenAsSpecified() {
    cache().putAll(Map.of("text", "hi", 42L, -5L, new Id("a", 1), new byte[] {1}));
    assertThat(
            database.column(
                "SELECT key || ' ' || encode(value, 'hex') FROM pgjcache_entries ORDER BY key"))
        .containsExactly(
            "\1Long(42) f7fffffffffffffffb0000000000000004",
            "\1org.pgjcache.FormatTest$Id{tenant=\"a\",number=Integer(1)} f5dabef7c7827d010101",
            "text f5090ec5e8030168e9");
    assertThat(Long.toHexString(Hashes.of("a key of some length"))).isEqualTo("91533b3d8697c634");
  }
}
