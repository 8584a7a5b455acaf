package org.pgjcache.hibernate;

import jakarta.persistence.EntityManagerFactory;
import java.util.Map;
import org.hibernate.boot.spi.SessionFactoryOptions;
import org.hibernate.cache.cfg.spi.DomainDataRegionBuildingContext;
import org.hibernate.cache.cfg.spi.DomainDataRegionConfig;
import org.hibernate.cache.spi.CacheTransactionSynchronization;
import org.hibernate.cache.spi.DomainDataRegion;
import org.hibernate.cache.spi.QueryResultsRegion;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cache.spi.TimestampsRegion;
import org.hibernate.cache.spi.access.AccessType;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.jspecify.annotations.Nullable;
import org.pgjcache.CacheMetrics;
import org.pgjcache.hibernate.internal.RunningCache;
import org.pgjcache.hibernate.internal.query.TableTimestamps;

/**
 * The region factory that Hibernate knows as {@code pgjcache}. It connects to the application's
 * database with a pool of its own; {@code pgjcache.*} among Hibernate's properties overrides any
 * setting.
 */
public final class PgRegionFactory implements RegionFactory {
  private static final long serialVersionUID = 1;

  private transient volatile @Nullable RunningCache running;

  /** Creates a factory for Hibernate to start. */
  public PgRegionFactory() {}

  /** Returns this node's counts for each region that is open, by the region's name. */
  public Map<String, CacheMetrics> regionMetrics() {
    return running().metrics();
  }

  /**
   * Returns the region factory of a JPA entity manager factory or a session factory that uses
   * pgjcache.
   */
  public static PgRegionFactory of(EntityManagerFactory factory) {
    if (factory.unwrap(SessionFactoryImplementor.class).getCache().getRegionFactory()
        instanceof PgRegionFactory ours) {
      return ours;
    }
    throw new IllegalArgumentException("The factory's second-level cache is not pgjcache");
  }

  /**
   * With {@code pgjcache.follow-tables}, waits until no node serves what the changes committed so
   * far have outdated.
   */
  public void awaitPropagation() {
    running().awaitPropagation();
  }

  @Override
  public void start(SessionFactoryOptions options, Map<String, Object> properties) {
    running = RunningCache.start(options);
  }

  @Override
  public void stop() {
    RunningCache stopping = running;
    running = null;
    if (stopping != null) {
      stopping.close();
    }
  }

  @Override
  public DomainDataRegion buildDomainDataRegion(
      DomainDataRegionConfig config, DomainDataRegionBuildingContext context) {
    return running().domainRegion(config, this, context);
  }

  @Override
  public QueryResultsRegion buildQueryResultsRegion(
      String name, SessionFactoryImplementor factory) {
    return running().queryRegion(name, this, factory);
  }

  @Override
  public TimestampsRegion buildTimestampsRegion(String name, SessionFactoryImplementor factory) {
    return running().timestamps(name, this, factory);
  }

  @Override
  public CacheTransactionSynchronization createTransactionContext(
      SharedSessionContractImplementor session) {
    return running().newSession(session);
  }

  /** Returns microseconds that the database's clock has reached, with no round trip. */
  @Override
  public long nextTimestamp() {
    return running().now();
  }

  /**
   * Returns what Hibernate adds to a timestamp to announce a write. Locks lapse by {@code
   * pgjcache.lock-timeout}, not by this.
   */
  @Override
  public long getTimeout() {
    return TableTimestamps.ANNOUNCEMENT;
  }

  @Override
  public String qualify(String name) {
    return running().qualify(name);
  }

  @Override
  public AccessType getDefaultAccessType() {
    return AccessType.READ_WRITE;
  }

  @Override
  public boolean isMinimalPutsEnabledByDefault() {
    return false;
  }

  private RunningCache running() {
    RunningCache current = running;
    if (current == null) {
      throw new org.hibernate.cache.CacheException("pgjcache's region factory is not running");
    }
    return current;
  }
}
