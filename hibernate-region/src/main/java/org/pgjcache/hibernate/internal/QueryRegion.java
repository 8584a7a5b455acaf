package org.pgjcache.hibernate.internal;

import java.util.Optional;
import org.hibernate.cache.spi.QueryResultsRegion;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cache.spi.support.AbstractRegion;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Throttle;
import org.pgjcache.internal.region.Region;
import org.pgjcache.internal.region.RegionKey;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Query results. Hibernate checks each against {@link TableTimestamps} before it uses it. */
public final class QueryRegion extends AbstractRegion implements QueryResultsRegion {
  private static final Logger LOG = LoggerFactory.getLogger(QueryRegion.class);

  private final Region storage;
  private final Throttle warnings = new Throttle();

  public QueryRegion(String name, RegionFactory factory, Region storage) {
    super(name, factory);
    this.storage = storage;
  }

  @Override
  public @Nullable Object getFromCache(Object query, SharedSessionContractImplementor session) {
    return key(query).map(key -> storage.get(key, Long.MAX_VALUE)).orElse(null);
  }

  @Override
  public void putIntoCache(Object query, Object results, SharedSessionContractImplementor session) {
    long began = SessionState.of(session).getCachingTimestamp();
    key(query)
        .filter(key -> SessionState.mayOffer(session))
        .ifPresent(
            key -> {
              if (SessionState.refreshes(session)) {
                storage.refresh(key, results, began);
              } else {
                storage.offer(key, results, began);
              }
            });
  }

  @Override
  public void clear() {
    Errors.translating(storage::evictAll);
  }

  @Override
  public void destroy() {}

  private Optional<RegionKey> key(Object query) {
    try {
      return Optional.of(storage.key("query", query));
    } catch (javax.cache.CacheException e) {
      if (warnings.allows()) {
        LOG.warn("A query is not cached: {}", e.getMessage());
      }
      return Optional.empty();
    }
  }
}
