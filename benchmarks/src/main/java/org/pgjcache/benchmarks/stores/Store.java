package org.pgjcache.benchmarks.stores;

import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.pgjcache.benchmarks.data.Article;

/** What is measured, by the operations that the cases need. One that a peer lacks throws. */
public interface Store extends AutoCloseable {
  byte @Nullable [] get(String key);

  void put(String key, byte[] value);

  void putAll(Map<String, byte[]> entries);

  default @Nullable Article getObject(String key) {
    throw new UnsupportedOperationException();
  }

  default void putObject(String key, Article value) {
    throw new UnsupportedOperationException();
  }

  default int getAll(Set<String> keys) {
    throw new UnsupportedOperationException();
  }

  default boolean remove(String key) {
    throw new UnsupportedOperationException();
  }

  default boolean contains(String key) {
    throw new UnsupportedOperationException();
  }

  default long increment(String key) {
    throw new UnsupportedOperationException();
  }

  /** Reads, changes and writes a value atomically. */
  default int invoke(String key) {
    throw new UnsupportedOperationException();
  }

  default long scan() {
    throw new UnsupportedOperationException();
  }

  /** Returns how many reads a local copy has answered. */
  default long nearHits() {
    return 0;
  }

  /** Returns how many writes have waited for other nodes. */
  default long acknowledgedWrites() {
    return 0;
  }

  @Override
  void close();
}
