package org.pgjcache.internal.near;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.pgjcache.NearCacheMode;
import org.pgjcache.internal.base.Counts;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.feed.CopyKeeper;
import org.pgjcache.internal.feed.Lease;
import org.pgjcache.internal.feed.Subscription;
import org.pgjcache.internal.store.entry.Row;
import org.pgjcache.internal.store.feed.Interest;
import org.pgjcache.internal.store.feed.Notification;

/**
 * One cache's local copies and miss filter. With no live subscription it holds nothing and knows
 * nothing.
 */
public final class NearCache implements CopyKeeper {
  private static final OverlapCheck UNWATCHED = new OverlapCheck(null, new long[0]);

  private final CacheSettings cache;
  private final Supplier<@Nullable MissFilter> filters;
  private final Counts counts = new Counts(this::bytes);
  private final SubscriptionPolicy policy;
  private final Interest interest;
  private final MemoryBudget budget;
  private final Versions versions;
  private volatile @Nullable LocalCopies current;
  private final Set<OwnWrite> ownWrites = ConcurrentHashMap.newKeySet();

  public NearCache(
      CacheSettings cache,
      Duration idleTimeout,
      KeySource keys,
      Workers workers,
      MemoryBudget budget,
      Versions versions) {
    this.cache = cache;
    this.budget = budget;
    this.versions = versions;
    this.filters = () -> cache.missFilter() ? new MissFilter(cache, keys, workers, budget) : null;
    this.policy = new SubscriptionPolicy(counts, idleTimeout);
    this.interest =
        cache.missFilter()
            ? Interest.FILTER
            : switch (cache.nearCache()) {
              case STRONG -> Interest.STRONG_COPIES;
              case EVENTUAL -> Interest.EVENTUAL_COPIES;
              case OFF -> Interest.NONE;
            };
  }

  /**
   * What was known just before a trip to the table, to tell afterwards whether a change overlapped
   * it.
   */
  public static final class OverlapCheck {
    private final @Nullable LocalCopies copies;
    private final long[] versions;

    private OverlapCheck(@Nullable LocalCopies copies, long[] versions) {
      this.copies = copies;
      this.versions = versions;
    }

    /** Keeps what was read for the key at this place in the list that was checked. */
    public void keep(int place, Key key, Copy copy) {
      if (copies != null) {
        copies.fill(key.hash(), versions[place], copy);
      }
    }
  }

  /** A write of this node's, from before its statement until its copies are dealt with. */
  public final class OwnWrite {
    private final List<Key> keys;
    private final OverlapCheck check;
    private final long asked = System.nanoTime();

    private OwnWrite(List<Key> keys) {
      this.keys = keys;
      this.check = beginOverlapCheck(keys);
    }

    /** Takes in the row that the write stored for the key at this place in its list. */
    public void stored(int place, Row row) {
      LocalCopies copies = current;
      if (copies != null) {
        long hash = row.key().hash();
        if (copies.filter != null) {
          copies.filter.add(hash);
        }
        if (copies.equals(check.copies)) {
          copies.replace(hash, check.versions[place], new Copy(row, asked));
        } else {
          copies.invalidate(hash);
        }
      }
    }

    public void end() {
      ownWrites.remove(this);
    }
  }

  public OwnWrite beginWrite(List<Key> keys) {
    var write = new OwnWrite(keys);
    if (interest.copies()) {
      ownWrites.add(write);
    }
    return write;
  }

  public Counts counts() {
    return counts;
  }

  /** Subscribes, if copies are wanted and there are none. */
  public void join(Subscription subscription) {
    if (current == null && interest.copies() && policy.allowsJoining()) {
      subscription.wantCopies(interest);
    }
  }

  public @Nullable Copy find(Key key) {
    LocalCopies copies = current;
    if (copies == null) {
      return null;
    }
    long now = System.nanoTime();
    Copy copy = copies.lease.holdsAt(now) ? copies.find(key) : null;
    if (copy == null || !copy.isLiveAt(now)) {
      return null;
    }
    copy.noteRead();
    return copy;
  }

  /** Returns whether the key is known to be absent. */
  public boolean rulesOut(Key key) {
    LocalCopies copies = current;
    return copies != null
        && copies.filter != null
        && copies.lease.holdsAt(System.nanoTime())
        && copies.filter.rulesOut(key.hash());
  }

  public OverlapCheck beginOverlapCheck(List<Key> keys) {
    LocalCopies copies = current;
    if (copies == null) {
      return UNWATCHED;
    }
    var before = new long[keys.size()];
    Arrays.setAll(before, i -> copies.version(keys.get(i).hash()));
    return new OverlapCheck(copies, before);
  }

  /** Forgets a copy. */
  public void drop(Key key) {
    apply(Notification.Kind.REMOVED, key.hash());
  }

  @Override
  public synchronized void start(Lease lease) {
    stop();
    policy.begin();
    var copies = newCopies(lease, filters.get());
    current = copies;
    if (copies.filter != null) {
      copies.filter.rebuildIfDue();
    }
  }

  @Override
  public synchronized void stop() {
    LocalCopies copies = current;
    current = null;
    if (copies != null) {
      copies.release();
      if (copies.filter != null) {
        copies.filter.stop();
      }
    }
  }

  @Override
  public void changed(Notification notification) {
    policy.noteRemoteWrite();
    if (notification.hashes().length == 0) {
      // This asks that all that has committed be heard, and we are not notified of our own writes.
      ownWrites.forEach(
          write -> write.keys.forEach(key -> apply(Notification.Kind.WRITTEN, key.hash())));
    }
    for (long hash : notification.hashes()) {
      apply(notification.kind(), hash);
    }
  }

  @Override
  public boolean isWorthKeeping() {
    renewIfHollow();
    LocalCopies copies = current;
    if (copies != null && copies.filter != null) {
      copies.filter.rebuildIfDue();
    }
    return policy.isWorthIt();
  }

  /**
   * Starts again with an empty map, to give back the room of tables that were once full. A change
   * that still reaches the old map has committed, so reads that fill the new one see it.
   */
  private synchronized void renewIfHollow() {
    LocalCopies copies = current;
    if (copies != null && copies.isHollow()) {
      current = newCopies(copies.lease, copies.filter);
      copies.release();
    }
  }

  private LocalCopies newCopies(Lease lease, @Nullable MissFilter filter) {
    CopyMap map =
        cache.nearCache() == NearCacheMode.OFF ? null : new CopyMap(cache.nearCacheSize(), budget);
    return new LocalCopies(lease, map, versions, filter);
  }

  private void apply(Notification.Kind kind, long hash) {
    LocalCopies copies = current;
    if (copies != null) {
      copies.invalidate(hash);
      if (copies.filter != null) {
        if (kind == Notification.Kind.WRITTEN) {
          copies.filter.add(hash);
        } else {
          copies.filter.noteRemoval();
        }
      }
    }
  }

  private long bytes() {
    LocalCopies copies = current;
    return copies == null ? 0 : copies.bytes();
  }
}
