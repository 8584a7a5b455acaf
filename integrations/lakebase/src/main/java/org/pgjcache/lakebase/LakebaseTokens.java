package org.pgjcache.lakebase;

import com.databricks.sdk.WorkspaceClient;
import com.databricks.sdk.core.DatabricksError;
import com.databricks.sdk.core.DatabricksException;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Supplier;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.PasswordSupplier;

/**
 * Supplies Lakebase's OAuth tokens as passwords. Give an instance, or this class's name, as {@code
 * pgjcache.password-supplier}. It has been tested against a stand-in, not against the real service.
 */
public final class LakebaseTokens implements PasswordSupplier {
  /** What Databricks documents, for a reply that names no expiry. */
  private static final Duration USUAL_LIFE = Duration.ofHours(1);

  /** The SDK's credentials print their token in {@code toString}, so none leaves this function. */
  private final Supplier<Password> fetch;

  /**
   * Takes the endpoint from {@code LAKEBASE_ENDPOINT}, or else the instance from {@code
   * LAKEBASE_INSTANCE}. The SDK finds the workspace by its own rules, {@code
   * DATABRICKS_CONFIG_PROFILE} among them.
   */
  public LakebaseTokens() {
    this(fromEnvironment().fetch);
  }

  private LakebaseTokens(Supplier<Password> fetch) {
    this.fetch = fetch;
  }

  /** Returns tokens for a provisioned instance. */
  public static LakebaseTokens forInstance(WorkspaceClient workspace, String instanceName) {
    return new LakebaseTokens(
        () -> {
          var credential =
              workspace
                  .database()
                  .generateDatabaseCredential(
                      new com.databricks.sdk.service.database.GenerateDatabaseCredentialRequest()
                          .setRequestId(UUID.randomUUID().toString())
                          .setInstanceNames(List.of(instanceName)));
          return password(
              credential.getToken(),
              Optional.ofNullable(credential.getExpirationTime())
                  .map(time -> OffsetDateTime.parse(time).toInstant()));
        });
  }

  /**
   * Returns tokens for an autoscaling endpoint, named {@code projects/P/branches/B/endpoints/E}.
   */
  public static LakebaseTokens forEndpoint(WorkspaceClient workspace, String endpoint) {
    return new LakebaseTokens(
        () -> {
          var credential =
              workspace
                  .postgres()
                  .generateDatabaseCredential(
                      new com.databricks.sdk.service.postgres.GenerateDatabaseCredentialRequest()
                          .setEndpoint(endpoint));
          return password(
              credential.getToken(),
              Optional.ofNullable(credential.getExpireTime())
                  .map(time -> Instant.ofEpochSecond(time.getSeconds())));
        });
  }

  @Override
  public Password get() {
    // The SDK's messages can quote a response or its configuration, so they are not passed on.
    try {
      return fetch.get();
    } catch (DatabricksError e) {
      throw new CacheException(
          "Databricks refused a Lakebase token ("
              + e.getErrorCode()
              + "); check the instance or endpoint, and the caller's rights");
    } catch (DatabricksException e) {
      throw new CacheException(
          "Cannot get a Lakebase token; check the Databricks host, profile and credentials");
    }
  }

  private static Password password(@Nullable String token, Optional<Instant> expiry) {
    if (token == null) {
      throw new CacheException("Databricks answered without a Lakebase token");
    }
    return new Password(token, expiry.orElseGet(() -> Instant.now().plus(USUAL_LIFE)));
  }

  private static LakebaseTokens fromEnvironment() {
    String endpoint = System.getenv().getOrDefault("LAKEBASE_ENDPOINT", "");
    String instance = System.getenv().getOrDefault("LAKEBASE_INSTANCE", "");
    if (endpoint.isBlank() && instance.isBlank()) {
      throw new CacheException(
          "Set LAKEBASE_ENDPOINT for an autoscaling endpoint, or LAKEBASE_INSTANCE for a provisioned instance");
    }
    return endpoint.isBlank()
        ? forInstance(new WorkspaceClient(), instance)
        : forEndpoint(new WorkspaceClient(), endpoint);
  }
}
