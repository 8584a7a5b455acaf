package org.pgjcache.internal.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pgjcache.internal.config.Configured.byUrl;
import static org.pgjcache.internal.config.Configured.byVariables;

import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;
import javax.cache.CacheException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.Driver;
import org.postgresql.ds.PGSimpleDataSource;

class EndpointTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          postgresql:///?host=db&port=6000&dbname=app       | db:6000/app
          postgresql://old:1/gone?host=db&dbname=app        | db:1/app
          postgresql://a:1,b:2/app                          | a:1,b:2/app
          postgresql://a,b:2/app                            | a,b:2/app
          postgresql://a:1,b:2/app?port=3                   | a:3,b:3/app
          postgresql:///app?host=a,::1,&port=1,2,3          | a:1,[::1]:2,localhost:3/app
          postgresql://[::1]:1,[fe80::1%25eth0]/app         | [::1]:1,[fe80::1%eth0]/app
          postgresql://:6000                                | localhost:6000/
          postgresql://db:/app?                             | db/app
          postgresql://d%62/a+b%20c?p%6Frt=1                | db:1/a%2Bb+c
          postgresql:///app?hostaddr=192.0.2.1              | 192.0.2.1/app
          "postgresql://db/app"                             | db/app
          'jdbc:postgresql://db/app'                        | db/app
          “postgres://db/app”                               | db/app
          """)
  void addressIsReadAsLibpqReadsIt(String url, String address) {
    assertThat(byUrl(url).url()).isEqualTo("jdbc:postgresql://" + address);
    assertThat(byVariables("DATABASE_URL=" + url).url()).isEqualTo("jdbc:postgresql://" + address);
    assertThat(byUrl(url).options()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "jdbc:postgresql:app",
        "jdbc:postgresql://a:1,[::1]/a+b",
        "jdbc:postgresql://old:1/gone?host=db&PORT=2&dbname=app",
        "jdbc:postgresql://old/gone?PGHOST=a,b&PGPORT=1,2&PGDBNAME=app"
      })
  void jdbcUrlLeadsWhereTheDriverWouldGo(String url) {
    var login = new Properties();
    login.setProperty("password", "given, so that no password file is read");
    assertThat(Driver.parseURL(byUrl(url).url(), login)).isEqualTo(Driver.parseURL(url, login));
    assertThat(Endpoint.parse("test", url).url()).isEqualTo(byUrl(url).url());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          target_session_attrs=read-write             | {targetServerType=primary}
          target_session_attrs=primary                | {targetServerType=primary}
          target_session_attrs=any                    | {}
          load_balance_hosts=random&keepalives=0      | {loadBalanceHosts=true, tcpKeepAlive=false}
          connect_timeout=-1&application_name=a+b     | {ApplicationName=a+b, connectTimeout=0}
          channel_binding=disable                     | {channelBinding=disable}
          gssencmode=require&krbsrvname=pg            | {gssEncMode=require, kerberosServerName=pg}
          ssl=true                                    | {ssl=true}
          requiressl=1&sslnegotiation=direct          | {sslNegotiation=direct, sslmode=require}
          sslrootcert=system                          | {sslfactory=org.postgresql.ssl.DefaultJavaSSLFactory, sslmode=verify-full}
          options=-c%20search_path=a&currentSchema=b  | {currentSchema=b, options=-c search_path=a}
          client_encoding=UTF8&sslsni=1&sslcrl=       | {}
          socketFactory=com.acme.Sockets&instance=a=b | {instance=a=b, socketFactory=com.acme.Sockets}
          """)
  void parametersReachTheDriverUnderItsOwnNames(String query, String options) {
    assertThat(new TreeMap<>(byUrl("postgresql://db/app?" + query).options())).hasToString(options);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          sslmod=require                             | did you mean sslmode?
          sslMode=require                            | did you mean sslmode?
          socketFactory=com.acme.Sockets&sslmod=x    | did you mean sslmode?
          sslmode=                                   | verify-full
          sslnegotiation=fast                        | direct, postgres
          sslcrl=revoked.pem                         | sslcrl in PGJCACHE_URL is not supported
          requirepeer=postgres                       | requirepeer
          sslcertmode=require                        | sslcertmode
          ssl_min_protocol_version=TLSv1.3           | ssl_min_protocol_version
          sslrootcert=system&sslmode=require         | needs sslmode=verify-full
          sslrootcert=system&sslcert=me.crt          | name a file of roots
          target_session_attrs=standby               | any, primary, read-write
          service=shop                               | service
          replication=database                       | replication
          hostaddr=192.0.2.1                         | give only one
          host=/var/run/postgresql                   | Unix socket
          host=a,b,c&port=1,2                        | 2 ports for 3 hosts
          port=65536                                 | 1 to 65535
          connect_timeout=5s                         | whole number
          dbname=caf%E9                              | UTF-8
          dbname=a%00                                | NUL
          """)
  void whatCannotBeHonouredIsAnError(String query, String advice) {
    for (String scheme : new String[] {"postgresql", "jdbc:postgresql"}) {
      assertThatThrownBy(() -> byUrl(scheme + "://db/app?" + query))
          .isInstanceOf(CacheException.class)
          .hasMessageContainingAll("PGJCACHE_URL", advice);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "postgresql://me:a?b@db/app, a?b",
    "postgresql://me:a=b&c#d:e@db, a=b&c#d:e",
    "postgresql://db?user=me&password=a@b, a@b",
    "postgresql://db:1?user=me&password=a@b, a@b",
    "postgresql://you:x@db?user=me&password=YQ==, YQ==",
    "jdbc:postgresql://db/app?user=me&password=password=a?b;c, password=a?b;c"
  })
  void passwordMayHoldSeparators(String url, String password) throws Exception {
    assertThat(byUrl(url).user()).contains("me");
    assertThat(Configured.password(byUrl(url))).isEqualTo(password);
  }

  @Test
  void variablesAloneGiveSeveralHostsAndTheirOptions() {
    Endpoint endpoint =
        byVariables(
            "PGHOST=a,::1",
            "PGPORT=6000",
            "PGDATABASE=\"app\"",
            "PGTARGETSESSIONATTRS=read-write",
            "PGCHANNELBINDING=disable",
            "PGREQUIRESSL=1",
            "PGSSLMODE=verify-full",
            "PGSSLCRL=");
    assertThat(endpoint.url()).isEqualTo("jdbc:postgresql://a:6000,[::1]:6000/app");
    assertThat(endpoint.options())
        .isEqualTo(
            Map.of(
                "targetServerType",
                "primary",
                "channelBinding",
                "disable",
                "sslmode",
                "verify-full"));
  }

  @Test
  void variablesCompleteALibpqUrlAndNeverOverrideIt() {
    Endpoint endpoint =
        byVariables(
            "DATABASE_URL=postgresql://db?connectTimeout=1&sslsni=1",
            "PGHOST=/tmp",
            "PGPORT=6000",
            "PGDATABASE=app",
            "PGSSLMODE=verify-full",
            "PGSSLSNI=0",
            "PGCONNECT_TIMEOUT=2");
    assertThat(endpoint.url()).isEqualTo("jdbc:postgresql://db:6000/app");
    assertThat(endpoint.options())
        .isEqualTo(Map.of("sslmode", "verify-full", "connectTimeout", "1"));
  }

  @Test
  void variablesLeaveAJdbcUrlAlone() {
    Endpoint endpoint =
        byVariables("PGJCACHE_URL=jdbc:postgresql://db/app?ssl", "PGPORT=1", "PGSSLMODE=disable");
    assertThat(endpoint.url()).isEqualTo("jdbc:postgresql://db/app");
    assertThat(endpoint.options()).isEqualTo(Map.of("ssl", ""));
  }

  @Test
  void settingsOverrideVariables() {
    assertThat(
            byVariables(
                    "PGHOST=db",
                    "PGAPPNAME=weaker",
                    "PGJCACHE_APPLICATION_NAME=shop",
                    "PGCONNECT_TIMEOUT=1",
                    "PGJCACHE_CONNECT_TIMEOUT=2s")
                .options())
        .isEmpty();
  }

  @Test
  void listenUrlTakesVariablesButPrefersTheMainUrlsLogin() {
    Endpoint listen =
        Configured.settings(
                URI.create("test"),
                Map.of(
                    "PGJCACHE_URL", "postgresql://me@pooler/app",
                    "PGJCACHE_LISTEN_URL", "postgresql://db/app",
                    "PGUSER", "weaker",
                    "PGSSLMODE", "verify-full"))
            .manager()
            .connections()
            .listen()
            .orElseThrow();
    assertThat(listen.user()).contains("me");
    assertThat(listen.options()).containsEntry("sslmode", "verify-full");
  }

  @ParameterizedTest
  @CsvSource({
    "PGSERVICE, shop",
    "PGSSLCRL, revoked.pem",
    "PGSSLMINPROTOCOLVERSION, TLSv1.3",
    "PGSSLNEGOTIATION, direct",
    "PGTARGETSESSIONATTRS, read-only",
    "PGHOSTADDR, 192.0.2.1",
    "PGHOST, /tmp",
    "PGPORT, tcp://db:5432"
  })
  void variableThatCannotBeHonouredIsNamed(String name, String value) {
    assertThatThrownBy(() -> byVariables("PGHOST=db", name + "=" + value))
        .isInstanceOf(CacheException.class)
        .hasMessageStartingWith(name + " ");
  }

  @Test
  void requireVerifiesTheServerIfThereAreRootCertificates(@TempDir Path home) throws Exception {
    String[] usual = {"PGHOST=db", "PGSSLMODE=require", "HOME=" + home};
    assertThat(byVariables(usual).options()).isEqualTo(Map.of("sslmode", "require"));
    Path roots =
        Files.createFile(Files.createDirectory(home.resolve(".postgresql")).resolve("root.crt"));
    var verifying = Map.of("sslmode", "verify-ca", "sslrootcert", roots.toString());
    assertThat(byVariables(usual).options()).isEqualTo(verifying);
    assertThat(byVariables("PGHOST=db", "PGSSLMODE=require", "PGSSLROOTCERT=" + roots).options())
        .isEqualTo(verifying);
  }

  @Test
  void parameterOfAnotherToolOrForTuningIsOnlyAWarning() throws Throwable {
    assertThat(
            Configured.log(
                () ->
                    byUrl(
                        "postgresql://db/app?password=a&hunter2=b&keepalives_idle=30&passfile=x")))
        .contains("Parameter 2", "keepalives_idle", "PGPASSFILE")
        .doesNotContain("hunter2");
  }

  @Test
  void applicationsOwnUrlGetsWarningsInPlaceOfErrors() throws Throwable {
    String url = "jdbc:postgresql://db/app?useUnicode=true&sslcrl=x&sslmode=strict";
    assertThat(
            Configured.log(
                () ->
                    assertThat(Endpoint.parse("its URL", url).options())
                        .containsEntry("sslmode", "strict")))
        .contains("Parameter 1 in its URL", "sslcrl in its URL");
  }

  @Test
  void driversOwnDataSourceIsFollowed() throws Exception {
    var source = new PGSimpleDataSource();
    source.setUrl("jdbc:postgresql://a:1,b:2/app?user=me&password=a%26b&options=-c%20x%3Dy");
    Endpoint endpoint = ApplicationDatabase.of(source);
    assertThat(endpoint.url()).isEqualTo("jdbc:postgresql://a:1,b:2/app");
    assertThat(endpoint.options()).containsEntry("options", "-c x=y");
    assertThat(Configured.password(endpoint)).isEqualTo("a&b");
  }
}
