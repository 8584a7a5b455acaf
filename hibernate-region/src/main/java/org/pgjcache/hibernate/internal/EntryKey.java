package org.pgjcache.hibernate.internal;

import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.region.RegionKey;

/**
 * The key of an entity, collection or natural id.
 *
 * @param locked the entry that a write locks, or null if the identifier cannot be a key
 * @param cached the entry that holds the value, or null if that is not to be cached
 */
record EntryKey(
    @Nullable RegionKey locked,
    @Nullable RegionKey cached,
    @Nullable String tenant,
    Object identifier) {
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof EntryKey that
        && Objects.equals(locked, that.locked)
        && (locked != null || Objects.deepEquals(identifier, that.identifier));
  }

  @Override
  public int hashCode() {
    return Objects.hashCode(locked);
  }

  @Override
  public String toString() {
    return String.valueOf(locked == null ? identifier : locked);
  }
}
