package org.pgjcache.internal.near;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Caffeine;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.pgjcache.NearCacheMode;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.feed.Lease;

/**
 * The copies made under one subscription, by the hash of their key.
 *
 * <p>A read that overlaps a change must not leave its older row behind. So every change moves the
 * version of the key's stripe, and a copy goes in only if the version has not moved since before
 * its row was asked for. Both happen under the map's lock for that key.
 */
final class LocalCopies {
  private static final int STRIPES = 1024;
  private static final int MOST_SHORTCUTS = 1 << 16;

  /** Recording a use costs more than the look-up, and a sample of uses tells eviction as much. */
  private static final int ONE_IN = 64;

  final Lease lease;
  final @Nullable MissFilter filter;
  private final com.github.benmanes.caffeine.cache.@Nullable Cache<Long, Copy> copies;
  private final AtomicLongArray versions = new AtomicLongArray(STRIPES);

  /**
   * Leads straight to most of the map's copies. A hit is bound by cache misses, and this saves some
   * of them.
   */
  private final AtomicReferenceArray<@Nullable Copy> shortcuts;

  LocalCopies(Lease lease, CacheSettings cache, @Nullable MissFilter filter) {
    this.lease = lease;
    this.filter = filter;
    boolean off = cache.nearCache() == NearCacheMode.OFF;
    this.shortcuts =
        new AtomicReferenceArray<>(
            off
                ? 1
                : (int)
                    Long.highestOneBit(Math.min(MOST_SHORTCUTS, 1 + cache.nearCacheSize() / 512)));
    this.copies =
        off
            ? null
            : Caffeine.newBuilder()
                .executor(Runnable::run)
                .maximumWeight(cache.nearCacheSize())
                .<Long, Copy>weigher((hash, copy) -> copy.weight())
                .<Long, Copy>evictionListener(
                    (hash, copy, cause) ->
                        shortcuts.compareAndSet(shortcut(requireNonNull(hash)), copy, null))
                .build();
  }

  @Nullable Copy find(Key key) {
    Copy copy = shortcuts.get(shortcut(key.hash()));
    boolean sampled = (ThreadLocalRandom.current().nextInt() & (ONE_IN - 1)) == 0;
    if (copy != null && !sampled && copy.isOf(key)) {
      return copy;
    }
    copy =
        copies == null
            ? null
            : sampled
                ? copies.getIfPresent(key.hash())
                : copies.policy().getIfPresentQuietly(key.hash());
    return copy != null && copy.isOf(key) ? copy : null;
  }

  long version(long hash) {
    return versions.get(stripe(hash));
  }

  /** Keeps what a read found. */
  void fill(long hash, long version, Copy copy) {
    update(hash, old -> version(hash) == version ? copy : old);
  }

  /** Keeps what a write stored, unless another change overlapped it and their order is unknown. */
  void replace(long hash, long version, Copy copy) {
    update(hash, old -> versions.getAndIncrement(stripe(hash)) == version ? copy : null);
  }

  void invalidate(long hash) {
    update(
        hash,
        old -> {
          versions.incrementAndGet(stripe(hash));
          return null;
        });
  }

  long bytes() {
    return copies == null
        ? 0
        : copies.policy().eviction().map(eviction -> eviction.weightedSize().orElse(0)).orElse(0L);
  }

  private void update(long hash, UnaryOperator<@Nullable Copy> change) {
    if (copies != null) {
      copies
          .asMap()
          .compute(
              hash,
              (same, old) -> {
                Copy next = change.apply(old);
                if (next != null) {
                  shortcuts.set(shortcut(hash), next);
                } else {
                  shortcuts.compareAndSet(shortcut(hash), old, null);
                }
                return next;
              });
    }
  }

  private int shortcut(long hash) {
    return (int) hash & (shortcuts.length() - 1);
  }

  private static int stripe(long hash) {
    return (int) hash & (STRIPES - 1);
  }
}
