package org.pgjcache.cli.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.databricks.sdk.WorkspaceClient;
import com.databricks.sdk.core.DatabricksConfig;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.admin.Admin;
import org.pgjcache.lakebase.LakebaseTokens;
import picocli.CommandLine.Option;

/** The options that say which database and table a command is for. */
final class ConnectionOptions {
  @Option(
      names = "--url",
      paramLabel = "URL",
      description = "The database. Default: PGJCACHE_URL, DATABASE_URL, or PGHOST and its kin.")
  private @Nullable String url;

  @Option(
      names = {"-U", "--user"},
      paramLabel = "ROLE",
      description =
          "The role to log in as. Its password comes from PGJCACHE_PASSWORD, PGPASSWORD or ~/.pgpass.")
  private @Nullable String user;

  @Option(
      names = {"-W", "--password-prompt"},
      description = "Ask for the password, or read it from standard input.")
  private boolean prompt;

  @Option(
      names = "--schema",
      paramLabel = "NAME",
      description = "The schema of pgjcache's own tables. Default: by the search path.")
  private @Nullable String schema;

  @Option(
      names = "--table",
      paramLabel = "NAME",
      description = "The entry table. Default: pgjcache_entries.")
  private @Nullable String table;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "A settings file, as the application's.")
  private @Nullable Path config;

  @Option(
      names = "--lakebase-instance",
      paramLabel = "NAME",
      description = "Log in with a token for this provisioned Lakebase instance.")
  private @Nullable String instance;

  @Option(
      names = "--lakebase-endpoint",
      paramLabel = "NAME",
      defaultValue = "${env:LAKEBASE_ENDPOINT}",
      description =
          "Log in with a token for this autoscaling Lakebase endpoint. Default: LAKEBASE_ENDPOINT.")
  private @Nullable String endpoint;

  @Option(
      names = "--profile",
      paramLabel = "NAME",
      description = "The Databricks profile for Lakebase.")
  private @Nullable String profile;

  Admin admin() {
    return admin(credentials());
  }

  /** Asks for no password or token, for a command that connects to nothing. */
  Admin offline() {
    return admin(new HashMap<>());
  }

  private Admin admin(Map<String, Object> given) {
    given.put("pgjcache.application-name", "pgjcache-cli");
    given.put("pgjcache.url", url);
    given.put("pgjcache.user", user);
    given.put("pgjcache.schema", schema);
    given.put("pgjcache.table", table);
    return new Admin(config != null ? config.toUri() : URI.create("pgjcache:cli"), given);
  }

  private Map<String, Object> credentials() {
    var given = new HashMap<String, Object>();
    if (prompt) {
      given.put("pgjcache.password", askPassword());
    } else if (instance != null || endpoint != null) {
      var workspace = new WorkspaceClient(new DatabricksConfig().setProfile(profile));
      given.put(
          "pgjcache.password-supplier",
          instance != null
              ? LakebaseTokens.forInstance(workspace, instance)
              : LakebaseTokens.forEndpoint(workspace, requireNonNull(endpoint)));
    }
    return given;
  }

  @SuppressWarnings("SystemConsoleNull") // it is null on JDK 17 and 25 when input is piped
  private static String askPassword() {
    try {
      return System.console() != null
          ? new String(requireNonNullElse(System.console().readPassword("Password: "), new char[0]))
          : requireNonNullElse(
              new BufferedReader(new InputStreamReader(System.in, UTF_8)).readLine(), "");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
