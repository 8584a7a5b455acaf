package org.pgjcache.hibernate.internal.follow;

import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.hibernate.Version;
import org.hibernate.binder.internal.TenantIdBinder;
import org.hibernate.engine.jdbc.connections.spi.ConnectionProvider;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.jspecify.annotations.Nullable;
import org.pgjcache.hibernate.internal.mapping.Routing;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.base.Throttle;
import org.pgjcache.internal.region.OwnChanges;
import org.pgjcache.internal.region.Region;
import org.pgjcache.internal.region.RegionFollower;
import org.pgjcache.internal.region.TableRule;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Has one session factory's regions follow their tables. */
public final class TableFollower {
  private static final Logger LOG = LoggerFactory.getLogger(TableFollower.class);

  /** Each has its tables looked up in the catalog twice a second. */
  private static final int MOST_WATCHES = 5000;

  private final RegionFollower follower;
  private final Paths paths;
  private final List<Supplier<List<TableRule>>> required = new ArrayList<>();
  private final List<Watches> all = new ArrayList<>();
  private final Map<String, Watches> marks = new ConcurrentHashMap<>();
  private final AtomicInteger started = new AtomicInteger();
  private final Throttle warnings = new Throttle();
  private volatile boolean tenantsShareTables;
  private volatile TableNames names = new TableNames(Set.of());

  public TableFollower(RegionFollower follower) {
    this.follower = follower;
    this.paths = new Paths(follower);
  }

  /**
   * Adds a kind of entry, before the start.
   *
   * @param mapping asked once the mapping is complete
   * @param version changes with how ids are mapped
   */
  public Watches add(
      Region region, Supplier<Followed> mapping, LongSupplier version, Followed.Keys keys) {
    required.add(() -> rules(mapping.get(), Optional.empty(), keys));
    var watches =
        new Watches(
            this,
            (scope, path) -> {
              Followed followed = mapping.get();
              List<TableRule> rules = rules(followed, scope, keys);
              String identity =
                  List.of(
                          followed.name(),
                          scope,
                          version.getAsLong(),
                          Version.getVersionString(),
                          rules.stream().map(rule -> rule.table() + rule.columns()).toList())
                      .toString();
              started.incrementAndGet();
              return follower.watch(region, identity, path, rules);
            });
    all.add(watches);
    return watches;
  }

  /**
   * Reads the mapping, once it is complete.
   *
   * @param timestamps the region of the tables' marks, if queries are cached
   */
  public void prepare(SessionFactoryImplementor factory, @Nullable Region timestamps) {

    tenantsShareTables =
        soleProvider(factory).isPresent()
            && factory.getDefinedFilterNames().contains(TenantIdBinder.FILTER_NAME);
    if (timestamps != null) {
      names = new TableNames(MappedTables.all(factory));
      for (String table : MappedTables.all(factory)) {
        marks.put(
            table,
            new Watches(
                this,
                (scope, path) -> {
                  started.incrementAndGet();
                  return follower.watchMark(timestamps, path, table);
                }));
      }
    }
  }

  /**
   * Makes the triggers, or throws if a cached table cannot be followed. A tenant's own tables wait
   * for its first session.
   */
  public void start(SessionFactoryImplementor factory) {
    soleProvider(factory).flatMap(paths::atStart).ifPresent(this::start);
  }

  /** Returns whether a table's mark shows its changes. One that is not mapped is not followed. */
  public boolean isMarkServing(String table, SharedSessionContractImplementor session) {
    Watches watches = marks.get(table);
    return watches == null || watches.isServing(session, session.getTenantIdentifier());
  }

  /** Returns whether the session's connection is known to lead to tables that can be followed. */
  public boolean reaches(SharedSessionContractImplementor session) {
    return paths.of(scopeOf(session.getTenantIdentifier()), session).isPresent();
  }

  /** Returns the mapped tables that a query may read, given its key in the cache. */
  public Set<String> namedBy(Object query) {
    return HiddenSql.ofQuery(query).map(names::readBy).orElseGet(marks::keySet);
  }

  /** Keeps the changes that a committing transaction knows of from being evicted. */
  public void excuse(SharedSessionContractImplementor session, OwnChanges changes) {
    try {
      if (paths.isFollowed(scopeOf(session.getTenantIdentifier()))) {
        follower.excuse(
            session.getJdbcCoordinator().getLogicalConnection().getPhysicalConnection(), changes);
      }
    } catch (SQLException e) {
      // The transaction is aborted, and its commit would roll back without a word.
      throw session
          .getJdbcServices()
          .getSqlExceptionHelper()
          .convert(e, "The transaction failed before its commit");
    } catch (RuntimeException e) {
      LOG.debug("The transaction's own changes will be evicted", e);
    }
  }

  public void awaitPropagation() {
    follower.awaitPropagation();
  }

  /** Returns the tenant, if it has watches of its own. */
  Optional<String> scopeOf(@Nullable String tenant) {
    return tenantsShareTables ? Optional.empty() : Optional.ofNullable(tenant);
  }

  Optional<List<String>> pathForNewWatch(
      Optional<String> scope, SharedSessionContractImplementor session) {
    if (started.get() < MOST_WATCHES) {
      return paths.of(scope, session);
    }
    if (warnings.allows()) {
      LOG.warn(
          "This node follows {} kinds of entries and tables, counting each tenant's, and caches no further ones",
          MOST_WATCHES);
    }
    return Optional.empty();
  }

  /** Returns where all sessions get their connections, unless that depends on the tenant. */
  private static Optional<ConnectionProvider> soleProvider(SessionFactoryImplementor factory) {
    return Optional.ofNullable(factory.getServiceRegistry().getService(ConnectionProvider.class))
        .filter(
            provider ->
                !factory.getSessionFactoryOptions().isMultiTenancyEnabled()
                    && !Routing.isDoneBy(provider));
  }

  private void start(List<String> path) {
    follower.require(path, required.stream().flatMap(rules -> rules.get().stream()).toList());
    for (String table : marks.keySet()) {
      try {
        follower.require(path, List.of(TableRule.whole(table)));
      } catch (javax.cache.CacheException e) {
        LOG.warn("{}. Queries that read it are not cached", e.getMessage());
      }
    }
    all.forEach(watches -> watches.start(Optional.empty(), path));
    marks.values().forEach(watches -> watches.start(Optional.empty(), path));
    follower.awaitStart();
  }

  private List<TableRule> rules(Followed followed, Optional<String> scope, Followed.Keys keys) {
    if (followed.dependencies().isEmpty()) {
      throw new javax.cache.CacheException(
          Messages.quote(followed.name())
              + " cannot be followed, because it names no table. Name those that it reads in @Synchronize");
    }
    return tenantsShareTables
        ? followed.rulesForAllTenants(keys)
        : followed.rulesFor(scope.orElse(null), keys);
  }
}
