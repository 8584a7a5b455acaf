package org.pgjcache.internal.near;

import java.util.List;
import java.util.stream.Stream;
import org.pgjcache.internal.codec.key.Key;

/** The keys that a miss filter is loaded from. */
public interface KeySource {
  long count();

  Stream<List<Key>> pages();
}
