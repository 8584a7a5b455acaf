package org.pgjcache.spring.internal.transaction;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.framework.CacheEntry;
import org.pgjcache.internal.framework.CacheLocks;
import org.pgjcache.internal.framework.FrameworkCache;

/** What one transaction has done to one cache. {@link Deferred} guards it. */
final class CacheChanges {
  /**
   * Beyond this many keys no more loads are kept, and beyond twice as many the cache is cleared.
   */
  private static final int MOST_KEYS = 10_000;

  private static final long MOST_BYTES = 8 << 20;

  private enum Origin {
    LOAD,
    LOAD_OR_PUT,
    PUT
  }

  /**
   * The latest that the transaction did to a key.
   *
   * @param origin where the value came from
   * @param since when the value's load began, or when it was put
   * @param isWritten whether the transaction has put or evicted the key
   */
  private record Pending(
      CacheEntry entry, Origin origin, long since, long step, boolean isWritten) {

    Pending emptied() {
      return new Pending(entry.withoutValue(), Origin.PUT, since, step, isWritten);
    }
  }

  private final FrameworkCache cache;
  private final OptionalLong began;
  private final Map<CacheEntry, Pending> pending = new HashMap<>();
  private final Set<CacheEntry> unlocked = new HashSet<>();
  private CacheUse lastUse;
  private @Nullable CacheLocks locks;
  private boolean cleared;
  private long bytes;

  CacheChanges(CacheUse use, OptionalLong began) {
    this.cache = use.view();
    this.lastUse = use;
    this.began = began;
  }

  void noteUse(CacheUse use) {
    lastUse = use;
  }

  boolean hasValues() {
    return pending.values().stream().anyMatch(own -> own.entry().hasValue());
  }

  void passLoadsTo(Scope enclosing) {
    if (!cleared) {
      pending.values().stream()
          .filter(own -> !own.isWritten())
          .forEach(own -> enclosing.fill(lastUse, own.entry(), own.since()));
    }
  }

  boolean shadows(CacheEntry key) {
    return cleared || pending.containsKey(key);
  }

  /** Returns the transaction's own value or miss, or nothing if it sees what everyone does. */
  Optional<Optional<Object>> read(FrameworkCache view, CacheEntry key) {
    Pending own = pending.get(key);
    if (own != null && own.entry().hasValue() && own.entry().hasKeyOf(key) && !isOutdated(own)) {
      return Optional.of(Optional.ofNullable(view.valueOf(own.entry())));
    }
    return cleared || (own != null && own.isWritten())
        ? Optional.of(Optional.empty())
        : Optional.empty();
  }

  void fill(CacheEntry entry, long since, long step) {
    Pending before = pending.get(entry);
    if (fits(entry) && (before != null || pending.size() < MOST_KEYS)) {
      replace(new Pending(entry, Origin.LOAD, since, step, before != null && before.isWritten()));
    }
  }

  /** After the transaction's own change to the key, or with no room left, this is a put. */
  void fillOrWrite(CacheEntry entry, long since, long step) {
    if (shadows(entry) || !fits(entry) || pending.size() >= MOST_KEYS) {
      write(entry, step);
    } else {
      replace(new Pending(entry, Origin.LOAD_OR_PUT, since, step, false));
    }
  }

  void write(CacheEntry entry, long step) {
    Pending before = pending.get(entry);
    if (before == null && pending.size() >= 2 * MOST_KEYS) {
      pending.clear();
      unlocked.clear();
      bytes = 0;
      cleared = true;
    }
    CacheEntry kept = fits(entry) ? entry : entry.withoutValue();
    replace(new Pending(kept, Origin.PUT, System.nanoTime(), step, true));
    unlocked.add(entry.withoutValue());
  }

  void clear() {
    cleared = true;
    forgetValues(own -> true);
  }

  /** Evictions stay, as the change that one is for may have been made outside the transaction. */
  void undoAfter(long mark) {
    forgetValues(own -> own.step() > mark);
  }

  void lock() {
    try {
      lockOrThrow();
    } catch (RuntimeException e) {
      lastUse.onFailure().accept(e);
    }
  }

  boolean holdsLocks() {
    return locks != null;
  }

  boolean areLocksAging() {
    return locks != null && locks.areAging();
  }

  void end(Ending outcome) {
    if (outcome == Ending.FAILED) {
      undoAfter(0);
    }
    if (outcome != Ending.UNKNOWN) {
      publish();
    } else if (locks != null) {
      locks.awaitHeard();
    }
  }

  /**
   * A load that followed the transaction's own eviction is not kept: it may have run before the
   * change that the eviction was for had been flushed. Nor is an object that has changed since it
   * was put, as an entity does at the flush.
   */
  private void publish() {
    lockOrThrow();
    if (locks != null) {
      locks.release(
          pending.values().stream()
              .filter(Pending::isWritten)
              .map(
                  own ->
                      own.origin() != Origin.PUT || began.isEmpty()
                          ? own.entry().withoutValue()
                          : cache.ifUnchanged(own.entry()))
              .toList());
    }
    if (!cleared && began.isPresent()) {
      cache.fill(unwritten(Origin.LOAD), began.getAsLong());
      cache.fillOrEvict(unwritten(Origin.LOAD_OR_PUT), began.getAsLong());
    }
  }

  private List<CacheEntry> unwritten(Origin origin) {
    return pending.values().stream()
        .filter(own -> !own.isWritten() && own.origin() == origin)
        .map(Pending::entry)
        .toList();
  }

  /** Others may have loaded the committed value, which does not outdate this transaction's own. */
  private boolean isOutdated(Pending own) {
    return (own.isWritten() || cleared)
        ? cache.wasEvictedSince(own.entry(), own.since())
        : cache.wasChangedSince(own.entry(), own.since());
  }

  private void lockOrThrow() {
    if (unlocked.isEmpty() && !cleared) {
      return;
    }
    CacheLocks held = locks != null ? locks : cache.newLocks(began.orElseGet(System::nanoTime));
    locks = held;
    held.lock(unlocked);
    unlocked.clear();
    if (cleared) {
      held.lockAll();
    }
  }

  private void forgetValues(Predicate<Pending> which) {
    for (Pending own : pending.values().stream().filter(which).toList()) {
      if (own.isWritten()) {
        replace(own.emptied());
      } else {
        bytes -= requireNonNull(pending.remove(own.entry())).entry().size();
      }
    }
  }

  private void replace(Pending own) {
    Pending before = pending.put(own.entry().withoutValue(), own);
    bytes += own.entry().size() - (before == null ? 0 : before.entry().size());
  }

  /** The first value always does, so that a large one can be cached too. */
  private boolean fits(CacheEntry entry) {
    return pending.isEmpty() || bytes + entry.size() <= MOST_BYTES;
  }
}
