package org.pgjcache.internal.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.stream.Stream;
import javax.cache.CacheException;
import javax.cache.Caching;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pgjcache.NearCacheMode;

class SettingsTest {
  private static final String URL_LINE = "pgjcache.url=postgresql://db/app";

  @TempDir Path directory;

  @Test
  void strongerSourcesWin() throws Exception {
    URI file =
        file(
            "pgjcache.url=postgresql://file/a\npgjcache.pool-size=2\npgjcache.lease=2s\npgjcache.table=file\npgjcache.application-name=file"
                .getBytes(UTF_8));
    var system = new Properties();
    system.putAll(Map.of("pgjcache.pool-size", "4", "pgjcache.lease", "4s"));
    ManagerSettings settings =
        new Settings(
                file,
                getClass().getClassLoader(),
                Map.of("pgjcache.pool-size", 5),
                system,
                Map.of(
                    "PGJCACHE_POOL_SIZE",
                    "3",
                    "PGJCACHE_LEASE",
                    "3s",
                    "PGJCACHE_TABLE",
                    "variable",
                    "DATABASE_URL",
                    "postgres://other/b"))
            .manager();
    assertThat(
            List.of(
                settings.poolSize(),
                settings.lease(),
                settings.table(),
                settings.applicationName(),
                endpoint(settings).url()))
        .containsExactly(5, Duration.ofSeconds(4), "variable", "file", "jdbc:postgresql://file/a");
  }

  @Test
  void cachesOwnSettingsBeatCodeWhichBeatsGeneralOnes() {
    Settings settings =
        settings(
            Map.of("pgjcache.max-entries", "1", "pgjcache.cache.com.acme.Book.max-entries", "3"),
            Map.of("PGJCACHE_CACHE_USER_SESSIONS_NEAR_CACHE", "off"));
    assertThat(settings.cache("other", Map.of()).maxEntries()).isEqualTo(1);
    assertThat(settings.cache("other", Map.of("max-entries", 2L)).maxEntries()).isEqualTo(2);
    assertThat(settings.cache("com.acme.Book", Map.of("max-entries", 2L)).maxEntries())
        .isEqualTo(3);
    assertThat(settings.cache("user-sessions", Map.of()).nearCache()).isEqualTo(NearCacheMode.OFF);
  }

  @Test
  void urlsOfBothKindsAndPostgresVariablesGiveAnEndpointWithoutItsPassword() throws Exception {
    for (Map<String, String> environment :
        List.of(
            Map.of("DATABASE_URL", "postgres://me:p%40s+s@db:6000/app?sslmode=require"),
            Map.of("PGJCACHE_URL", "postgresql://me:p@s+s@db:6000/app?sslmode=require"),
            Map.of(
                "PGJCACHE_URL",
                "jdbc:postgresql://db:6000/app?user=me&password=p%40s%2Bs&sslmode=require",
                "PGUSER",
                "weaker"),
            Map.of(
                "PGHOST",
                "db",
                "PGPORT",
                "6000",
                "PGDATABASE",
                "app",
                "PGUSER",
                "me",
                "PGPASSWORD",
                "p@s+s",
                "PGSSLMODE",
                "require"))) {
      ManagerSettings settings = settings(Map.of(), environment).manager();
      Endpoint endpoint = endpoint(settings);
      assertThat(
              List.of(
                  endpoint.url(),
                  endpoint.user().orElseThrow(),
                  endpoint.password().orElseThrow().get().secret(),
                  endpoint.options()))
          .containsExactly(
              "jdbc:postgresql://db:6000/app", "me", "p@s+s", Map.of("sslmode", "require"));
      assertThat(settings.toString()).doesNotContain("s+s");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "pgjcache.near-cahce|off|did you mean pgjcache.near-cache?",
        "pgjcache.near-cache|storng|did you mean strong?",
        "pgjcache.cache.a.max-entrys|1|pgjcache.max-entries",
        "pgjcache.cache.a.lease|1s|cannot be set for one cache",
        "pgjcache.cache.a.max-size|big|64MB",
        "pgjcache.lease|2|with a unit",
        "pgjcache.pool-size|1|from 2",
        "pgjcache.pool-size|99999999999999999999|whole number",
        "pgjcache.auto-create|maybe|true or false",
        "pgjcache.table|a_name_that_is_far_too_long_for_postgresql_to_keep|43 bytes"
      })
  void mistakeNamesTheSettingAndWhatWouldBeRight(String name, String value, String advice) {
    assertThatThrownBy(
            () -> {
              Settings settings =
                  settings(Map.of("pgjcache.url", "postgresql://db/app", name, value), Map.of());
              settings.manager();
              settings.anyCache();
            })
        .isInstanceOf(CacheException.class)
        .hasMessageContainingAll(name, advice);
  }

  @Test
  void errorsSayWhatToSetAndRepeatNoSecret() {
    assertThatThrownBy(() -> settings(Map.of(), Map.of()).manager())
        .hasMessageContaining("pgjcache.url");
    for (Map<String, String> given :
        List.of(
            Map.of("pgjcache.url", "mysql://me:hunter2@db"),
            Map.of("pgjcache.url", "postgresql://me:hunter2/x@db/app"),
            Map.of("pgjcache.url", "postgresql://me:%hunter2@db/app"),
            Map.of("pgjcache.url", "jdbc:postgresql://db/app&password=hunter2"),
            Map.of("pgjcache.encryption-keys", "hunter2"),
            Map.of("pgjcache.pasword", "hunter2"))) {
      assertThatThrownBy(
              () -> {
                settings(given, Map.of()).anyCache();
                settings(given, Map.of()).manager();
              })
          .hasMessageContaining(given.keySet().iterator().next())
          .hasMessageNotContaining("hunter2")
          .hasNoCause();
    }
    assertThatThrownBy(
            () ->
                Caching.getCachingProvider()
                    .getCacheManager(URI.create("postgresql://me:hunter2@db/app"), null))
        .hasMessageContaining("must not carry a password")
        .hasMessageNotContaining("hunter2");
  }

  @Test
  void fileReadsAlikeHoweverItWasSaved() throws Exception {
    String text = URL_LINE + "\npgjcache.application-name=café\npgjcache.auto-create=true\n";
    for (byte[] saved :
        List.of(
            text.getBytes(UTF_8),
            text.getBytes(ISO_8859_1),
            ("\uFEFF" + text).getBytes(UTF_8),
            ("\uFEFF" + text).getBytes(java.nio.charset.StandardCharsets.UTF_16LE),
            text.replace("\n", " \t\r\n")
                .replace("true", "TRUE")
                .replace("=", " = ")
                .getBytes(UTF_8))) {
      ManagerSettings settings =
          new Settings(
                  file(saved), getClass().getClassLoader(), Map.of(), new Properties(), Map.of())
              .manager();
      assertThat(
              List.of(endpoint(settings).url(), settings.applicationName(), settings.autoCreate()))
          .containsExactly("jdbc:postgresql://db/app", "café", true);
    }
  }

  @Test
  void durationsAndSizesTakeTheUsualSpellings() {
    assertThat(
            Stream.of("90s", "PT90S", "pt1m30s", "1.5m", "90 Seconds", "90000ms")
                .map(
                    text ->
                        settings(Map.of("pgjcache.time-to-live", text), Map.of())
                            .anyCache()
                            .timeToLive()))
        .containsOnly(Optional.of(Duration.ofSeconds(90)));
    assertThat(
            Stream.of("64MB", "64 mb", "64MiB", "64m", "65536kB", "67108864", "0.0625GB")
                .map(
                    text ->
                        settings(Map.of("pgjcache.max-size", text), Map.of()).anyCache().maxSize()))
        .containsOnly(64L << 20);
  }

  private Settings settings(Map<String, String> given, Map<String, String> environment) {
    return new Settings(
        URI.create("test"), getClass().getClassLoader(), given, new Properties(), environment);
  }

  private URI file(byte[] content) throws IOException {
    return Files.write(directory.resolve("a b.properties"), content).toUri();
  }

  private static Endpoint endpoint(ManagerSettings settings) {
    return ((Connections.Owned) settings.connections()).endpoint();
  }
}
