package org.pgjcache;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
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
import java.util.TreeSet;
import java.util.UUID;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Test;
import org.pgjcache.internal.base.Hashes;
import org.pgjcache.testkit.TestDatabase;

/**
 * What release 0.1.0 stored must open in every later one. The resource is a pg_dump of its tables,
 * holding the samples below; neither it nor the records here may ever change.
 */
class FormatTest extends DatabaseTest {
  static final String ENCRYPTED = "cache.secret.encryption-keys=AAECAwQFBgcICQoLDA0ODw==";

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
    restoreDump();
    PgCacheManager manager = node("auto-create=false", ENCRYPTED);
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

  /**
   * A node keeps the functions that it finds, so changing one takes a new format and a migration.
   */
  @Test
  void functionsAreThoseOfTheDump() throws Exception {
    restoreDump();
    TestDatabase fresh = database.own(new TestDatabase());
    PgCacheManager.open(fresh.settings()).close();

    assertThat(functions(fresh)).isNotEmpty().isEqualTo(functions(database));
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

  private void restoreDump() throws IOException {
    try (InputStream dump = FormatTest.class.getResourceAsStream("format-1.sql")) {
      database.execute(new String(dump.readAllBytes(), UTF_8).replace("golden", database.schema()));
    }
  }

  private static List<String> functions(TestDatabase schema) {
    return schema.column(
        """
        SELECT replace(pg_get_function_arguments(oid) || pg_get_function_result(oid) || prosrc, current_schema, '') FROM pg_proc
        WHERE pronamespace = current_schema::regnamespace ORDER BY proname""");
  }
}
