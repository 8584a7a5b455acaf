package org.pgjcache.internal.near;

import java.time.Duration;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.feed.HoldingStore;

/** What all the near caches of one node share. */
public final class NearCaches {
  final MemoryBudget budget;
  final HeardTags tags;
  final Workers workers;
  final Versions versions = new Versions();
  final Sightings sightings = new Sightings();
  final Refills refills = new Refills();
  final Withdrawals withdrawals;
  private final Duration idleTimeout;

  public NearCaches(Database database, Workers workers, MemoryBudget budget, HeardTags tags) {
    this.tags = tags;
    this.budget = budget;
    this.workers = workers;
    this.withdrawals = new Withdrawals(new HoldingStore(database), workers);
    this.idleTimeout = database.settings().idleTimeout();
  }

  public NearCache open(CacheSettings cache, KeySource keys) {
    return new NearCache(cache, idleTimeout, keys, this);
  }
}
