package org.pgjcache.internal.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.Map;
import javax.cache.CacheException;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each typo is refused before any connection, so neither driver nor server can quote it. */
class MisplacedPasswordTest {
  @TempDir Path directory;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "db/app?user=me?password=hunter2",
        "db?user=me?password=hunter2@x",
        "db/app?user=me;password=hunter2",
        "db/app?user=me password=hunter2",
        "db/app?user=me password hunter2",
        "db/app?user=mepassword=hunter2",
        "db/app?user=me?pasword=hunter2",
        "db/app?user=me?password:hunter2",
        "db/app?user=me%26password%3Dhunter2",
        "db/app?sslmode=require?password=hunter2",
        "db/app?currentSchema=a,password=hunter2",
        "db/app?options=-c%20a=b?password=hunter2",
        "db/app?ApplicationName=a;password=hunter2",
        "db/app?password=hunter2?sslmode=require",
        "db/app?password=hunter2%",
        "db/app;password=hunter2",
        "db/app%3Fpassword%3Dhunter2",
        "db/app?dbname=postgresql://me:hunter2@db/app",
        "db;password=hunter2/app",
        "db;password=hunter2@x/app",
        "me:hunter2/app",
        "me:hunter2:db:1/app",
        "me:1/hunter2@db/app",
        "me:1/x?hunter2@db/app",
        "db/app?service=hunter2"
      })
  void typoInAnyUrl(String rest) throws Throwable {
    for (String scheme : new String[] {"postgresql://", "jdbc:postgresql://"}) {
      assertRefusedInSilence(() -> Configured.byUrl(scheme + rest));
      assertRefusedInSilence(() -> Endpoint.parse("the application's URL", scheme + rest));
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "db/app?user=me:hunter2",
        "me%3Ahunter2@db/app",
        "db/app?passwordhunter2",
        "db/app?user=me&amp;password=hunter2"
      })
  void typoInOurOwnUrl(String rest) throws Throwable {
    assertRefusedInSilence(() -> Configured.byUrl("postgresql://" + rest));
    assertRefusedInSilence(() -> Configured.byUrl("jdbc:postgresql://" + rest));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "pgjcache.passwordhunter2",
        "pgjcache.password-hunter2",
        "pgjcache.password\"hunter2\"",
        "pgjcache.paswordhunter2",
        "pgjcache.passhunter2",
        "pgjcache.passwordhunter2=more",
        "pgjcache.passwordhunter2 more",
        "pgjcache.encryption-keyshunter2==",
        "pgjcache.cache.a.encryption-keyshunter2==",
        "pgjcache.password=\nhunter2",
        "pgjcache.user=me pgjcache.password=hunter2",
        "pgjcache.user=me\\\npgjcache.password=hunter2",
        "pgjcache.lease=2s\\\npgjcache.password hunter2",
        "pgjcache.schema=postgresql://me:hunter2@db/app",
        "pgjcache.password=\\uhunter2"
      })
  void typoInTheFile(String line) throws Throwable {
    byte[] content = ("pgjcache.url=postgresql://db/app\n" + line).getBytes(UTF_8);
    assertThat(assertRefusedInSilence(() -> Configured.byFile(directory, content).manager()))
        .containsPattern("[lL]ine [23]");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "PGUSER=me PGPASSWORD=hunter2",
        "PGDATABASE=postgresql://me:hunter2@db/app",
        "PGHOST=me:hunter2@db",
        "PGPORT=hunter2",
        "PGSSLMODE=hunter2",
        "PGJCACHE_USER=me PGJCACHE_PASSWORD=hunter2",
        "PGJCACHE_PASSWORDhunter2="
      })
  void typoInAVariable(String variable) throws Throwable {
    assertRefusedInSilence(() -> Configured.byVariables("PGHOST=db", variable));
  }

  @Test
  void urlGivenAsTheSettingsFile() throws Throwable {
    assertRefusedInSilence(
        () ->
            Configured.settings(
                directory.resolve("postgresql://me:hunter2@db/app").toUri(), Map.of()));
  }

  private static String assertRefusedInSilence(ThrowingCallable reading) throws Throwable {
    var trace = new StringWriter();
    String log =
        Configured.log(
            () -> {
              Throwable refusal = catchThrowable(reading);
              assertThat(refusal).isInstanceOf(CacheException.class);
              refusal.printStackTrace(new PrintWriter(trace));
            });
    assertThat(log + trace).doesNotContain("hunter2");
    return trace.toString();
  }
}
