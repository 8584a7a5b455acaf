package org.pgjcache.hibernate.internal.follow;

import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.hibernate.engine.jdbc.connections.spi.ConnectionProvider;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.pgjcache.CacheUnavailableException;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.base.Throttle;
import org.pgjcache.internal.region.RegionFollower;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Where each tenant's connections find their tables. */
final class Paths {
  private static final Logger LOG = LoggerFactory.getLogger(Paths.class);
  private static final String ELSEWHERE =
      "the entities are in another database than the cache, whose change log their triggers cannot reach";
  private static final int MOST_TENANTS = 10_000;

  private final RegionFollower follower;
  private final Map<Optional<String>, Optional<List<String>>> known = new ConcurrentHashMap<>();
  private final Throttle warnings = new Throttle();
  private volatile Deadline pause = new Deadline(Duration.ZERO);

  Paths(RegionFollower follower) {
    this.follower = follower;
  }

  /**
   * Asks for the sessions without a tenant. It throws if their tables cannot be followed, and
   * returns nothing if it cannot tell yet.
   */
  Optional<List<String>> atStart(ConnectionProvider provider) {
    Optional<List<String>> path;
    try {
      Connection connection = provider.getConnection();
      try {
        path = follower.pathOf(connection);
        if (!connection.getAutoCommit()) {
          connection.rollback();
        }
      } finally {
        provider.closeConnection(connection);
      }
    } catch (SQLException | CacheUnavailableException e) {
      LOG.debug("The first session will be asked where its tables are", e);
      return Optional.empty();
    }
    known.put(Optional.empty(), path);
    return Optional.of(
        path.orElseThrow(
            () ->
                new javax.cache.CacheException("No table can be followed, because " + ELSEWHERE)));
  }

  boolean isFollowed(Optional<String> tenant) {
    return known.getOrDefault(tenant, Optional.empty()).isPresent();
  }

  /**
   * Asks on the session's own connection if need be. Returns nothing if its tables cannot be
   * followed, or not yet.
   */
  Optional<List<String>> of(Optional<String> tenant, SharedSessionContractImplementor session) {
    if (!known.containsKey(tenant) && known.size() < MOST_TENANTS && pause.hasPassed()) {
      try {
        known.put(tenant, session.doReturningWork(follower::pathOf));
        if (!isFollowed(tenant) && warnings.allows()) {
          LOG.warn(
              "Nothing is cached for tenant {}, because {}",
              Messages.quote(tenant.orElse("")),
              ELSEWHERE);
        }
      } catch (RuntimeException e) {
        pause = new Deadline(Duration.ofSeconds(1));
        LOG.debug("Cannot tell where a session's tables are; going on without the cache", e);
      }
    }
    return known.getOrDefault(tenant, Optional.empty());
  }
}
