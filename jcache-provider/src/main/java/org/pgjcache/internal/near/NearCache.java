package org.pgjcache.internal.near;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.ObjLongConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Counts;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.feed.CopyKeeper;
import org.pgjcache.internal.feed.Lease;
import org.pgjcache.internal.feed.Subscription;
import org.pgjcache.internal.store.entry.Result;
import org.pgjcache.internal.store.entry.Row;
import org.pgjcache.internal.store.entry.Tags;
import org.pgjcache.internal.store.feed.Interest;
import org.pgjcache.internal.store.feed.Notification;

/**
 * One cache's local copies and miss filter. With no live subscription it holds nothing and knows
 * nothing.
 */
public final class NearCache implements CopyKeeper {
  private final CacheSettings cache;
  private final Supplier<@Nullable MissFilter> filters;
  private final Counts counts = new Counts(this::bytes);
  private final HoldingPolicy holdings;
  private final SubscriptionPolicy policy;
  private final Interest interest;
  private final NearCaches shared;
  private volatile @Nullable LocalCopies current;
  private final Set<OwnWrite> ownWrites = ConcurrentHashMap.newKeySet();

  NearCache(CacheSettings cache, Duration idleTimeout, KeySource keys, NearCaches shared) {
    this.cache = cache;
    this.shared = shared;
    this.filters =
        () ->
            cache.missFilter() ? new MissFilter(cache, keys, shared.workers, shared.budget) : null;
    this.holdings = new HoldingPolicy(shared.sightings);
    this.policy = new SubscriptionPolicy(holdings, counts, idleTimeout);
    this.interest =
        cache.missFilter()
            ? Interest.FILTER
            : switch (cache.nearCache()) {
              case STRONG -> Interest.STRONG_COPIES;
              case EVENTUAL -> Interest.EVENTUAL_COPIES;
              case OFF -> Interest.NONE;
            };
  }

  /** A write of this node's, from before its statement until its copies are dealt with. */
  public final class OwnWrite {
    private final List<Key> keys;
    private final @Nullable LocalCopies before = current;
    private final List<LocalCopies.Standing> standings;
    private final long asked = System.nanoTime();

    private OwnWrite(List<Key> keys) {
      this.keys = keys;
      this.standings = before == null ? List.of() : keys.stream().map(before::beforeWrite).toList();
    }

    /** Takes in a change that the write made to the key at this place in its list. */
    public void noteResult(int place, Result result) {
      if (result.kind().stored()) {
        stored(
            place,
            new Row(
                keys.get(place),
                result.after(),
                result.remainingMicros(),
                result.fence(),
                0,
                0,
                Tags.NONE));
      } else {
        drop(keys.get(place));
      }
    }

    private void stored(int place, Row row) {
      LocalCopies copies = current;
      if (copies != null) {
        long hash = row.key().hash();
        if (copies.filter != null) {
          copies.filter.add(hash);
        }
        if (copies.equals(before)) {
          copies.replace(hash, standings.get(place), new Copy(row, asked));
        } else {
          copies.drop(hash);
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

  /**
   * Runs a read of a key that has no live copy, unless another thread's read is about to leave one.
   */
  public Map<Key, Copy> refill(Key key, Supplier<Map<Key, Copy>> read) {
    LocalCopies copies = current;
    Copy gone = copies == null ? null : copies.peek(key);
    return gone == null || gone.isLiveAt(System.nanoTime())
        ? read.get()
        : shared.refills.run(
            gone,
            () ->
                Optional.ofNullable(find(key))
                    .map(
                        copy -> {
                          counts.nearHits.increment();
                          return Map.of(key, copy);
                        }),
            read);
  }

  public TableRead beginRead(List<Key> keys) {
    return new TableRead(current, keys, shared.tags);
  }

  /** Forgets a copy. */
  public void drop(Key key) {
    apply(Notification.Kind.REMOVED, key.hash(), LocalCopies::drop);
  }

  @Override
  public synchronized void start(Lease lease, long incarnation) {
    stop();
    policy.begin();
    var copies = new LocalCopies(cache, lease, incarnation, shared, holdings, filters.get());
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
    if (interest.filters()) {
      policy.noteFilteredWrite();
    }
    if (notification.hashes().length == 0) {
      // This asks that all that has committed be heard, and we are not notified of our own writes.
      ownWrites.forEach(
          write ->
              write.keys.forEach(
                  key -> apply(Notification.Kind.WRITTEN, key.hash(), LocalCopies::drop)));
    }
    for (long hash : notification.hashes()) {
      apply(notification.kind(), hash, LocalCopies::invalidate);
    }
  }

  @Override
  public boolean isWorthKeeping() {
    LocalCopies copies = current;
    if (copies == null) {
      return policy.isWorthIt();
    }
    holdings.review(counts.nearHits());
    copies.purge();
    if (copies.filter != null) {
      copies.filter.rebuildIfDue();
    }
    // Only starting afresh gives back the room of tables that were once full.
    return policy.isWorthIt() && !copies.isHollow();
  }

  private void apply(Notification.Kind kind, long hash, ObjLongConsumer<LocalCopies> outdate) {
    LocalCopies copies = current;
    if (copies != null) {
      outdate.accept(copies, hash);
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
