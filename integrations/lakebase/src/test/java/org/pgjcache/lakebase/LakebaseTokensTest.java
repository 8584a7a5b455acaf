package org.pgjcache.lakebase;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.databricks.sdk.WorkspaceClient;
import com.databricks.sdk.core.DatabricksConfig;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Properties;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.pgjcache.PasswordSupplier;
import org.pgjcache.PgCacheManager;
import org.pgjcache.testkit.DatabricksStandIn;
import org.pgjcache.testkit.Jvm;
import org.pgjcache.testkit.PostgresServer;
import org.pgjcache.testkit.TestDatabase;

class LakebaseTokensTest {
  @AutoClose final DatabricksStandIn databricks = new DatabricksStandIn();
  @TempDir Path directory;

  LakebaseTokensTest() throws IOException {}

  @Test
  void provisionedInstanceGivesATokenThatNeverPrints() throws Exception {
    PasswordSupplier.Password password = LakebaseTokens.forInstance(workspace(), "orders").get();
    assertThat(password)
        .isEqualTo(
            new PasswordSupplier.Password(DatabricksStandIn.TOKEN, DatabricksStandIn.EXPIRY));
    assertThat(password.toString()).doesNotContain(DatabricksStandIn.TOKEN);
    assertThat(databricks.requests())
        .singleElement()
        .asString()
        .contains("/api/2.0/database/credentials", "\"instance_names\":[\"orders\"]", "request_id");
  }

  @Test
  void refusalSaysWhatToCheckAndQuotesNothing() throws Exception {
    LakebaseTokens tokens = LakebaseTokens.forEndpoint(workspace(), "forbidden");
    assertThatThrownBy(tokens::get)
        .hasMessageContaining("PERMISSION_DENIED")
        .hasMessageNotContaining(DatabricksStandIn.TOKEN)
        .hasNoCause();
  }

  @Test
  void classNameWithAnEndpointAndAProfileFromTheEnvironmentLogsIn() throws Exception {
    try (var server = new PostgresServer();
        var database = new TestDatabase(server.url())) {
      server.requirePasswords();
      database.execute(
          "CREATE ROLE app SUPERUSER LOGIN PASSWORD '" + DatabricksStandIn.TOKEN + "'");
      var environment =
          Map.of(
              "LAKEBASE_ENDPOINT",
              "projects/p/branches/b/endpoints/e",
              "DATABRICKS_CONFIG_PROFILE",
              DatabricksStandIn.PROFILE,
              "DATABRICKS_CONFIG_FILE",
              databricks.writeProfile(directory).toString(),
              "DATABRICKS_HOST",
              databricks.url(),
              "DATABRICKS_AUTH_TYPE",
              "pat",
              "DATABRICKS_TOKEN",
              DatabricksStandIn.ACCESS_TOKEN);
      Jvm node =
          database.own(
              new Jvm(
                  environment,
                  Application.class,
                  database.settings(
                      "user=app", "password-supplier=" + LakebaseTokens.class.getName())));
      assertThat(node.ask("count")).isEqualTo("1");
      assertThat(databricks.requests())
          .singleElement()
          .asString()
          .contains("/api/2.0/postgres/credentials", "projects/p/branches/b/endpoints/e");
    }
  }

  private WorkspaceClient workspace() throws IOException {
    return new WorkspaceClient(
        new DatabricksConfig()
            .setHost(databricks.url())
            .setAuthType("pat")
            .setToken(DatabricksStandIn.ACCESS_TOKEN)
            .setConfigFile(databricks.writeProfile(directory).toString()));
  }

  /** Counts in a cache that is configured by settings alone. */
  public static final class Application {
    private Application() {}

    public static void main(String[] arguments) throws IOException {
      try (PgCacheManager manager = PgCacheManager.open(new Properties())) {
        Jvm.serve(
            words ->
                manager
                    .createCache("c", new MutableConfiguration<String, Long>())
                    .increment("n", 1));
      }
    }
  }
}
