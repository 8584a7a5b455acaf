package org.pgjcache.internal.near;

import javax.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.util.concurrent.atomic.AtomicLongArray;
import org.jspecify.annotations.Nullable;
import org.pgjcache.NearCacheMode;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.feed.Lease;

/**
 * The copies made under one subscription, by the hash of their key.
 *
 * <p>A read that overlaps a change must not leave its older row behind. So every change first moves
 * the version of the key's stripe and then removes the copy, and a copy goes in only if the version
 * has not moved since before its row was asked for.
 */
final class Generation {
  private static final int STRIPES = 1024;

  final Lease lease;
  final @Nullable MissFilter filter;
  private final com.github.benmanes.caffeine.cache.@Nullable Cache<Long, Copy> copies;
  private final AtomicLongArray versions = new AtomicLongArray(STRIPES);

  Generation(Lease lease, CacheSettings cache, @Nullable MissFilter filter) {
    this.lease = lease;
    this.filter = filter;
    this.copies =
        cache.nearCache() == NearCacheMode.OFF
            ? null
            : Caffeine.newBuilder()
                .executor(Runnable::run)
                .maximumWeight(cache.nearCacheSize())
                .<Long, Copy>weigher((hash, copy) -> copy.weight())
                .build();
  }

  @Nullable Copy find(long hash) {
    return copies == null ? null : copies.getIfPresent(hash);
  }

  long version(long hash) {
    return versions.get(stripe(hash));
  }

  /** Keeps what a read found. */
  void fill(long hash, long version, Copy copy) {
    if (copies != null) {
      copies.asMap().compute(hash, (same, old) -> version(hash) == version ? copy : old);
    }
  }

  /** Keeps what a write stored, unless another change overlapped it and their order is unknown. */
  void replace(long hash, long version, Copy copy) {
    if (copies != null) {
      copies
          .asMap()
          .compute(
              hash, (same, old) -> versions.getAndIncrement(stripe(hash)) == version ? copy : null);
    }
  }

  void invalidate(long hash) {
    if (copies != null) {
      versions.incrementAndGet(stripe(hash));
      copies.invalidate(hash);
    }
  }

  long bytes() {
    return copies == null
        ? 0
        : copies.policy().eviction().map(eviction -> eviction.weightedSize().orElse(0)).orElse(0L);
  }

  private static int stripe(long hash) {
    return (int) hash & (STRIPES - 1);
  }
}
