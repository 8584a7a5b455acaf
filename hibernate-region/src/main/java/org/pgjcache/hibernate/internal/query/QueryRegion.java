package org.pgjcache.hibernate.internal.query;

import java.util.Optional;
import org.hibernate.cache.spi.QueryResultsRegion;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cache.spi.support.AbstractRegion;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.jspecify.annotations.Nullable;
import org.pgjcache.hibernate.internal.follow.TableFollower;
import org.pgjcache.hibernate.internal.mapping.Mappings;
import org.pgjcache.hibernate.internal.mapping.Sources;
import org.pgjcache.hibernate.internal.transaction.SessionState;
import org.pgjcache.hibernate.internal.transaction.Timeline;
import org.pgjcache.internal.base.Throttle;
import org.pgjcache.internal.region.Region;
import org.pgjcache.internal.region.RegionKey;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Query results. Hibernate checks each against {@link TableTimestamps} before it uses it. Writers
 * never lock a result, so its key can name the source and the mapping, and each deployment has
 * results of its own.
 */
public final class QueryRegion extends AbstractRegion implements QueryResultsRegion {
  private static final Logger LOG = LoggerFactory.getLogger(QueryRegion.class);

  private final Sources sources;
  private final Timeline timeline;
  private final Region storage;
  private final @Nullable FollowedResults followed;
  private final long openedAt;
  private final Throttle warnings = new Throttle();
  private volatile @Nullable Long mapping;

  public QueryRegion(
      String name,
      RegionFactory regions,
      Region storage,
      Sources sources,
      Timeline timeline,
      @Nullable TableFollower tables) {
    super(name, regions);
    this.followed = tables == null ? null : new FollowedResults(tables);
    this.storage = storage;
    this.sources = sources;
    this.timeline = timeline;
    this.openedAt = timeline.now();
  }

  /** Hibernate puts a result's values into entities as they are, with no copy. */
  @Override
  public @Nullable Object getFromCache(Object query, SharedSessionContractImplementor session) {
    // The statement that follows a miss must be timed.
    SessionState.of(session).statements();
    RegionKey key = key(query, session).orElse(null);
    if (key == null || !(storage.get(key, Long.MAX_VALUE) instanceof Object[] shared)) {
      return null;
    }
    Object found = Boolean.TRUE.equals(shared[1]) ? shared : storage.getUnshared(key);
    return found instanceof Object[] entry && (followed == null || followed.admit(entry, session))
        ? entry[0]
        : null;
  }

  /**
   * A transaction that has written offers nothing. Its result may show what it has not committed,
   * and a node that has yet to hear of its locks would serve that.
   */
  @Override
  public void putIntoCache(Object query, Object results, SharedSessionContractImplementor session) {
    SessionState state = SessionState.of(session);
    RegionKey key =
        state.mayOffer(session)
                && state.writes().isEmpty()
                && (followed == null || followed.mayOffer(session))
            ? key(query, session).orElse(null)
            : null;
    if (key == null) {
      return;
    }
    long began = state.getCachingTimestamp();
    Object[] plain = {results, QueryResults.areImmutable(results)};
    Object[] entry = followed == null ? plain : followed.extend(plain, query, began);
    long readAt = state.statements().oldestOpen();
    Offer offer = SessionState.refreshes(session) ? storage::refresh : storage::offer;
    // A named region is opened by its first query, and refuses transactions from before that.
    boolean opens = began <= openedAt && !state.hasEvicted();
    long dated =
        opens && readAt > openedAt && state.statements().isReadCommitted() ? readAt : began;
    // A stateless session's writes are reported less fully than a stateful one's.
    boolean mayBeUncommitted = session.isStatelessSession() && session.isTransactionInProgress();
    if (!mayBeUncommitted && offer.make(key, entry, dated)) {
      return;
    }
    if (state.isAfterOwnEviction(readAt)) {
      keepUntilCommit(state, offer, key, entry, readAt);
    } else if (mayBeUncommitted) {
      keepUntilCommit(state, offer, key, entry, dated);
    }
  }

  @Override
  public void clear() {
    timeline.evict(storage::evictAll);
  }

  @Override
  public void destroy() {}

  private interface Offer {
    boolean make(RegionKey key, Object entry, long began);
  }

  private void keepUntilCommit(
      SessionState state, Offer offer, RegionKey key, Object entry, long readAt) {
    Object copy = state.isInTransaction() ? storage.copyOf(key, entry) : null;
    if (copy != null) {
      state.offers().keepUntilCommit(() -> offer.make(key, copy, readAt));
    }
  }

  private Optional<RegionKey> key(Object query, SharedSessionContractImplementor session) {
    Long source = sources.of(session, session.getTenantIdentifier());
    if (source == null) {
      return Optional.empty();
    }
    try {
      return Optional.of(
          storage.key("query@" + Long.toHexString(source ^ mapping(session.getFactory())), query));
    } catch (javax.cache.CacheException e) {
      if (warnings.allows()) {
        LOG.warn("A query is not cached: {}", e.getMessage());
      }
      return Optional.empty();
    }
  }

  private long mapping(SessionFactoryImplementor factory) {
    Long known = mapping;
    if (known == null) {
      known = Mappings.fingerprint(factory);
      mapping = known;
    }
    return known;
  }
}
