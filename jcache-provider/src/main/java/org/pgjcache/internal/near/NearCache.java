package org.pgjcache.internal.near;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Counts;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.codec.Key;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.feed.CopyKeeper;
import org.pgjcache.internal.feed.Lease;
import org.pgjcache.internal.feed.Subscription;
import org.pgjcache.internal.store.Interest;
import org.pgjcache.internal.store.Notice;

/**
 * One cache's local copies and miss filter. With no live subscription it holds nothing and knows
 * nothing.
 */
public final class NearCache implements CopyKeeper {
  private static final Visit UNWATCHED = new Visit(null, new long[0]);

  private final CacheSettings cache;
  private final Supplier<@Nullable MissFilter> filters;
  private final Counts counts = new Counts(this::bytes);
  private final Upkeep upkeep;
  private final Interest interest;
  private volatile @Nullable Generation current;
  private final Set<OwnWrite> ownWrites = ConcurrentHashMap.newKeySet();

  public NearCache(CacheSettings cache, Duration idleTimeout, KeySource keys, Workers workers) {
    this.cache = cache;
    this.filters = () -> cache.missFilter() ? new MissFilter(keys, workers) : null;
    this.upkeep = new Upkeep(counts, idleTimeout);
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
  public static final class Visit {
    private final @Nullable Generation generation;
    private final long[] versions;

    private Visit(@Nullable Generation generation, long[] versions) {
      this.generation = generation;
      this.versions = versions;
    }

    /** Keeps what was read for the key at this place in the visit's list. */
    public void keep(int place, Key key, Copy copy) {
      if (generation != null) {
        generation.fill(key.hash(), versions[place], copy);
      }
    }
  }

  /** A write of this node's, from before its statement until its copies are dealt with. */
  public final class OwnWrite {
    private final List<Key> keys;

    private OwnWrite(List<Key> keys) {
      this.keys = keys;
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
    if (current == null && interest.copies() && upkeep.allowsJoining()) {
      subscription.wantCopies(interest);
    }
  }

  public @Nullable Copy find(Key key) {
    Generation generation = current;
    if (generation == null) {
      return null;
    }
    long now = System.nanoTime();
    Copy copy = generation.lease.holdsAt(now) ? generation.find(key) : null;
    return copy != null && copy.isLiveAt(now) ? copy : null;
  }

  /** Returns whether the key is known to be absent. */
  public boolean rulesOut(Key key) {
    Generation generation = current;
    return generation != null
        && generation.filter != null
        && generation.lease.holdsAt(System.nanoTime())
        && generation.filter.rulesOut(key.hash());
  }

  public Visit visit(List<Key> keys) {
    Generation generation = current;
    if (generation == null) {
      return UNWATCHED;
    }
    var versions = new long[keys.size()];
    Arrays.setAll(versions, i -> generation.version(keys.get(i).hash()));
    return new Visit(generation, versions);
  }

  /** Takes in this node's own write of a value. */
  public void stored(Visit visit, int place, Key key, Copy copy) {
    Generation generation = current;
    if (generation != null) {
      if (generation.filter != null) {
        generation.filter.add(key.hash());
      }
      if (generation.equals(visit.generation)) {
        generation.replace(key.hash(), visit.versions[place], copy);
      } else {
        generation.invalidate(key.hash());
      }
    }
  }

  /** Forgets a copy. */
  public void drop(Key key) {
    apply(Notice.Kind.REMOVED, key.hash());
  }

  @Override
  public void start(Lease lease) {
    upkeep.begin();
    var generation = new Generation(lease, cache, filters.get());
    current = generation;
    if (generation.filter != null) {
      generation.filter.rebuildIfDue();
    }
  }

  @Override
  public void stop() {
    Generation generation = current;
    current = null;
    if (generation != null && generation.filter != null) {
      generation.filter.stop();
    }
  }

  @Override
  public void changed(Notice notice) {
    upkeep.noteRemoteWrite();
    if (notice.hashes().length == 0) {
      // This asks that all that has committed be heard, and we are not notified of our own writes.
      ownWrites.forEach(write -> write.keys.forEach(key -> apply(Notice.Kind.WRITTEN, key.hash())));
    }
    for (long hash : notice.hashes()) {
      apply(notice.kind(), hash);
    }
  }

  @Override
  public boolean isWorthKeeping() {
    Generation generation = current;
    if (generation != null && generation.filter != null) {
      generation.filter.rebuildIfDue();
    }
    return upkeep.isWorthIt();
  }

  private void apply(Notice.Kind kind, long hash) {
    Generation generation = current;
    if (generation != null) {
      generation.invalidate(hash);
      if (generation.filter != null) {
        if (kind == Notice.Kind.WRITTEN) {
          generation.filter.add(hash);
        } else {
          generation.filter.noteRemoval();
        }
      }
    }
  }

  private long bytes() {
    Generation generation = current;
    return generation == null ? 0 : generation.bytes();
  }
}
