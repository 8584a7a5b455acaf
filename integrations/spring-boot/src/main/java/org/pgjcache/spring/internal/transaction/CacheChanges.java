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
  private static final long NEVER = Long.MAX_VALUE;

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
   * @param firstWrite the step at which the key was first put or evicted
   */
  private record Pending(CacheEntry entry, Origin origin, long since, long step, long firstWrite) {
    boolean isWritten() {
      return firstWrite != NEVER;
    }

    Pending emptied() {
      return new Pending(entry.withoutValue(), Origin.PUT, since, step, firstWrite);
    }
  }

  private final FrameworkCache cache;
  private final OptionalLong began;
  private final Map<CacheEntry, Pending> pending = new HashMap<>();
  private final Set<CacheEntry> unlocked = new HashSet<>();
  private CacheUse lastUse;
  private @Nullable CacheLocks locks;
  private long firstClear = NEVER;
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
    if (!isCleared()) {
      pending.values().stream()
          .filter(own -> !own.isWritten())
          .forEach(own -> enclosing.fill(lastUse, own.entry(), own.since()));
    }
  }

  boolean shadows(CacheEntry key) {
    return isCleared() || pending.containsKey(key);
  }

  /** Returns the transaction's own value or miss, or nothing if it sees what everyone does. */
  Optional<Optional<Object>> read(FrameworkCache view, CacheEntry key) {
    Pending own = pending.get(key);
    if (own != null && own.entry().hasValue() && own.entry().hasKeyOf(key) && !isOutdated(own)) {
      return Optional.of(Optional.ofNullable(view.valueOf(own.entry())));
    }
    return isCleared() || (own != null && own.isWritten())
        ? Optional.of(Optional.empty())
        : Optional.empty();
  }

  void fill(CacheEntry entry, long since, long step) {
    Pending before = pending.get(entry);
    if (fits(entry) && (before != null || pending.size() < MOST_KEYS)) {
      replace(
          new Pending(
              entry, Origin.LOAD, since, step, before == null ? NEVER : before.firstWrite()));
    }
  }

  /** After the transaction's own change to the key, or with no room left, this is a put. */
  void fillOrWrite(CacheEntry entry, long since, long step) {
    if (shadows(entry) || !fits(entry) || pending.size() >= MOST_KEYS) {
      write(entry, step);
    } else {
      replace(new Pending(entry, Origin.LOAD_OR_PUT, since, step, NEVER));
    }
  }

  void write(CacheEntry entry, long step) {
    Pending before = pending.get(entry);
    if (before == null && pending.size() >= 2 * MOST_KEYS) {
      pending.clear();
      unlocked.clear();
      bytes = 0;
      firstClear = 0;
    }
    CacheEntry kept = fits(entry) ? entry : entry.withoutValue();
    replace(
        new Pending(
            kept,
            Origin.PUT,
            System.nanoTime(),
            step,
            Math.min(step, before == null ? NEVER : before.firstWrite())));
    unlocked.add(entry.withoutValue());
  }

  /** The keys written before stay evicted, in case only the clear is undone. */
  void clear(long step) {
    firstClear = Math.min(firstClear, step);
    forgetValues(own -> true, Pending::isWritten);
  }

  void undoAfter(long mark) {
    firstClear = firstClear > mark ? NEVER : firstClear;
    forgetValues(own -> own.step() > mark, own -> own.firstWrite() <= mark);
    unlocked.retainAll(pending.keySet());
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
    if (outcome == Ending.COMMITTED) {
      publish();
    } else if (locks != null && outcome == Ending.FAILED) {
      locks.release(List.of());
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
    if (!isCleared() && began.isPresent()) {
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
    return (own.isWritten() || isCleared())
        ? cache.wasEvictedSince(own.entry(), own.since())
        : cache.wasChangedSince(own.entry(), own.since());
  }

  private void lockOrThrow() {
    if (unlocked.isEmpty() && !isCleared()) {
      return;
    }
    CacheLocks held = locks != null ? locks : cache.newLocks(began.orElseGet(System::nanoTime));
    locks = held;
    held.lock(unlocked);
    unlocked.clear();
    if (isCleared()) {
      held.lockAll();
    }
  }

  private void forgetValues(Predicate<Pending> which, Predicate<Pending> staysEvicted) {
    for (Pending own : pending.values().stream().filter(which).toList()) {
      if (staysEvicted.test(own)) {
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

  private boolean isCleared() {
    return firstClear != NEVER;
  }
}
