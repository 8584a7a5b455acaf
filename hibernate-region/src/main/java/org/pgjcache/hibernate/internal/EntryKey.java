package org.pgjcache.hibernate.internal;

import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.region.RegionKey;

/**
 * The key of an entity, collection or natural id. The mapping's fingerprint rides along into the
 * value and is no part of the stored key, so that old and new deployments still invalidate each
 * other.
 */
record EntryKey(RegionKey key, Object identifier, int mapping) {
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof EntryKey that && key.equals(that.key);
  }

  @Override
  public int hashCode() {
    return key.hashCode();
  }

  @Override
  public String toString() {
    return key.toString();
  }
}
