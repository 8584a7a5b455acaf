package org.pgjcache.hibernate.internal.transaction;

import java.util.function.BooleanSupplier;
import org.hibernate.cache.spi.access.SoftLock;
import org.pgjcache.internal.region.Region;
import org.pgjcache.internal.region.RegionLock;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A lock, until its transaction ends. Unlocking never throws: the transaction has committed by
 * then, the lock keeps readers out meanwhile, and the region tries again.
 */
public record HeldLock(Region region, RegionLock lock, long takenAt) implements SoftLock {
  private static final Logger LOG = LoggerFactory.getLogger(HeldLock.class);

  boolean isHalfSpentAt(long now) {
    return now - takenAt > lock.lapsesAt() - now;
  }

  public void release() {
    quietly(
        () -> {
          region.unlock(lock);
          return true;
        });
  }

  boolean releaseWith(Object value, long began) {
    return quietly(() -> region.unlockWith(lock, value, began));
  }

  /** Has the lock last a full term from now, and then lapse. Returns whether that worked. */
  boolean prolong() {
    return quietly(
        () -> {
          region.lockAgain(lock);
          return true;
        });
  }

  private static boolean quietly(BooleanSupplier change) {
    try {
      return change.getAsBoolean();
    } catch (RuntimeException e) {
      LOG.warn("An entry stays locked until the database answers again: {}", e.getMessage());
      return false;
    }
  }
}
