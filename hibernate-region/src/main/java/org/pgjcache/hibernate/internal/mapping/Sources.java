package org.pgjcache.hibernate.internal.mapping;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.hibernate.engine.jdbc.connections.spi.ConnectionProvider;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Throttle;
import org.pgjcache.internal.region.SourceDatabase;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Fingerprints of the databases that a factory's sessions read. While a source is unknown, nothing
 * is read from the cache for it, or stored.
 */
public final class Sources {
  private static final Logger LOG = LoggerFactory.getLogger(Sources.class);

  /** Bounds the memory. A tenant that is forgotten is asked again. */
  static final int MOST_TENANTS = 10_000;

  private final Map<String, Long> tenants = new ConcurrentHashMap<>();
  private final Throttle retries = new Throttle();
  private volatile @Nullable Long withoutTenant;
  private volatile boolean failing;

  /** Whether sessions without a tenant may each read another database. */
  private volatile boolean routed;

  /**
   * Asks at the start if it can, for the source and its id columns, so that no transaction of the
   * application has to.
   */
  public void identify(SessionFactoryImplementor factory, List<IdMapping> ids) {
    Object mayConnect = factory.getProperties().get("hibernate.boot.allow_jdbc_metadata_access");
    ConnectionProvider provider = factory.getServiceRegistry().getService(ConnectionProvider.class);
    routed = provider != null && Routing.isDoneBy(provider);
    if (routed) {
      withoutTenant = null;
      if (factory.getCurrentTenantIdentifierResolver() == null) {
        LOG.warn(
            "The data source routes its connections, so only sessions that have a tenant identifier are served from the second-level cache");
      }
    }
    if (provider == null || routed || "false".equals(String.valueOf(mayConnect))) {
      return;
    }
    try {
      Connection connection = provider.getConnection();
      try {
        long source = SourceDatabase.identify(connection);
        withoutTenant = source;
        for (IdMapping id : ids) {
          id.prepare(connection, source);
        }
        if (!connection.getAutoCommit()) {
          connection.rollback();
        }
      } finally {
        provider.closeConnection(connection);
      }
    } catch (SQLException | RuntimeException e) {
      LOG.debug("The first session will be asked which database it reads", e);
    }
  }

  public @Nullable Long known(@Nullable String tenant) {
    return tenant == null ? withoutTenant : tenants.get(tenant);
  }

  /** Asks on the session's own connection if need be: waiting for a second one could deadlock. */
  public @Nullable Long of(SharedSessionContractImplementor session, @Nullable String tenant) {
    Long source = known(tenant);
    if (source != null || (routed && tenant == null) || (failing && !retries.allows())) {
      return source;
    }
    try {
      source = session.doReturningWork(SourceDatabase::identify);
      failing = false;
    } catch (RuntimeException e) {
      failing = true;
      LOG.warn("Cannot tell which database a session reads; going on without the cache", e);
      return null;
    }
    if (tenant == null) {
      withoutTenant = source;
    } else {
      if (tenants.size() >= MOST_TENANTS) {
        tenants.clear();
      }
      tenants.put(tenant, source);
    }
    return source;
  }
}
