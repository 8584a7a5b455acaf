package org.pgjcache.hibernate.internal.transaction;

import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.hibernate.cache.spi.access.SoftLock;
import org.pgjcache.internal.region.Region;
import org.pgjcache.internal.region.RegionLock;
import org.pgjcache.internal.region.RegionLocks.Release;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A lock, until its transaction ends. Unlocking never throws: the transaction has committed by
 * then, the lock keeps readers out meanwhile, and the region tries again.
 */
public record HeldLock(Region region, RegionLock lock, long askedAt) implements SoftLock {
  private static final Logger LOG = LoggerFactory.getLogger(HeldLock.class);

  boolean isHalfSpentAt(long now) {
    return lock.isHalfSpent(askedAt, now);
  }

  public void release() {
    release(region, List.of(Release.of(lock)));
  }

  /** Returns how many values were left. */
  static int release(Region region, List<Release> releases) {
    return quietly(() -> region.locks().drop(releases)).orElse(0);
  }

  /** Has the lock last a full term from now, and then lapse. Returns whether that worked. */
  boolean prolong() {
    return quietly(() -> region.locks().take(List.of(region.locks().like(lock)))).isPresent();
  }

  private static <T> Optional<T> quietly(Supplier<T> change) {
    try {
      return Optional.of(change.get());
    } catch (RuntimeException e) {
      LOG.warn("An entry stays locked until the database answers again: {}", e.getMessage());
      return Optional.empty();
    }
  }
}
