package org.pgjcache.internal.region;

import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.key.Key;

/** A key in a region, which is the same on every JVM. */
public final class RegionKey {
  final Key stored;

  RegionKey(Key stored) {
    this.stored = stored;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof RegionKey that && stored.equals(that.stored);
  }

  @Override
  public int hashCode() {
    return stored.hashCode();
  }

  @Override
  public String toString() {
    return stored.text();
  }
}
