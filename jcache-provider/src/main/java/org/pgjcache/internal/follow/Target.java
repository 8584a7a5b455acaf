package org.pgjcache.internal.follow;

import java.util.List;
import java.util.Set;
import org.pgjcache.internal.codec.key.Key;

/**
 * What a watch evicts from. An eviction turns away the loads that have begun, and returns once
 * every node has heard. It does not wait for a key that an open transaction has, but returns those.
 */
public interface Target {
  String namespace();

  /** Returns the key whose lock stands for everything. */
  Key whole();

  /**
   * Returns whether its values are the application's own work, which may have read other caches.
   */
  boolean isDerived();

  Set<Key> evict(List<Key> keys);

  Set<Key> evictAll();
}
