package org.pgjcache.hibernate.internal.follow;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.region.RegionWatch;

/**
 * Says whether one kind of entry is in step with its tables. Where tenants have tables of their
 * own, each has a watch.
 */
public final class Watches {
  private final TableFollower tables;
  private final BiFunction<Optional<String>, List<String>, RegionWatch> start;
  private final Map<Optional<String>, RegionWatch> running = new ConcurrentHashMap<>();

  Watches(TableFollower tables, BiFunction<Optional<String>, List<String>, RegionWatch> start) {
    this.tables = tables;
    this.start = start;
  }

  /** Returns whether the session may be served, and waits a moment if a watch is catching up. */
  public boolean mayServe(SharedSessionContractImplementor session, @Nullable String tenant) {
    RegionWatch watch = watchFor(session, tenant);
    return watch != null && watch.mayServe();
  }

  /** Does the same, and never waits. */
  public boolean isServing(SharedSessionContractImplementor session, @Nullable String tenant) {
    RegionWatch watch = watchFor(session, tenant);
    return watch != null && watch.isServing();
  }

  /** Does the same for a caller that has no session. */
  public boolean isServing(@Nullable String tenant) {
    RegionWatch watch = running.get(tables.scopeOf(tenant));
    return watch != null && watch.isServing();
  }

  RegionWatch start(Optional<String> scope, List<String> path) {
    return running.computeIfAbsent(scope, same -> start.apply(scope, path));
  }

  /** Starts the watch if need be. Returns null if the tables cannot be followed, or not yet. */
  public @Nullable RegionWatch watchFor(
      SharedSessionContractImplementor session, @Nullable String tenant) {
    Optional<String> scope = tables.scopeOf(tenant);
    RegionWatch watch = running.get(scope);
    return watch != null
        ? watch
        : tables.pathForNewWatch(scope, session).map(path -> start(scope, path)).orElse(null);
  }
}
