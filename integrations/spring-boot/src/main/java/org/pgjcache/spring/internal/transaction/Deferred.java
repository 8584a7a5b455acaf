package org.pgjcache.spring.internal.transaction;

import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.framework.CacheEntry;
import org.pgjcache.internal.framework.FrameworkSettings;
import org.pgjcache.internal.framework.TagLocks;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What one transaction has done to the caches, which others do not see before it commits.
 *
 * <p>Just before the commit, the keys that it changes are emptied and locked. So nothing old stays
 * and no load gets in, even if this JVM dies or never learns the outcome. Afterwards they are
 * unlocked, and its values are offered as of the moment that it began.
 */
public final class Deferred implements Scope {
  private static final Logger LOG = LoggerFactory.getLogger(Deferred.class);

  private static final int MOST_FOLLOW_UPS = 1000;

  private final OptionalLong began;
  private final @Nullable Deferred enclosing;
  private final List<Runnable> followUps = new ArrayList<>(0);
  private final Map<Object, CacheChanges> caches = new LinkedHashMap<>(4);
  private final List<TagLocks> tags = new ArrayList<>(0);
  private final ReentrantLock guard = new ReentrantLock();
  private long step;
  private volatile boolean locking;
  private volatile @Nullable Ending outcome;

  /** Without the moment at which the transaction began, none of its values outlive it. */
  public Deferred(OptionalLong began) {
    this(began, null);
  }

  /**
   * Does the same for a transaction that another manager runs inside an open one. It may read and
   * write through the connections of both, so its loads and evictions pass on to the enclosing one.
   */
  Deferred(OptionalLong began, @Nullable Deferred enclosing) {
    this.began = enclosing == null ? began : OptionalLong.empty();
    this.enclosing = enclosing;
  }

  @Override
  public boolean defers() {
    return !locking && outcome == null;
  }

  @Override
  public boolean shadows(CacheUse cache, CacheEntry key) {
    return guarded(
        () -> {
          CacheChanges changes = caches.get(cache.identity());
          return changes != null && changes.shadows(key);
        });
  }

  @Override
  public @Nullable Object read(CacheUse cache, CacheEntry key, Supplier<@Nullable Object> shared) {
    Optional<Optional<Object>> own =
        guarded(
            () ->
                Optional.ofNullable(caches.get(cache.identity()))
                    .flatMap(changes -> changes.read(cache.view(), key)));
    return own.isPresent()
        ? own.get().orElse(null)
        : enclosing != null ? enclosing.read(cache, key, shared) : shared.get();
  }

  @Override
  public void fill(CacheUse cache, CacheEntry entry, long loadBegan) {
    if (!note(cache, changes -> changes.fill(entry, loadBegan, step)) && keepsValues()) {
      cache.view().fill(List.of(entry), began.getAsLong());
    }
  }

  /** Keeps a value that followed a miss, and so may be a load's or a change's. */
  public void fillOrEvict(CacheUse cache, CacheEntry entry, long missed) {
    // A miss from before the transaction may be the start of the load.
    if (began.isEmpty()) {
      put(cache, entry, missed);
    } else if (missed - began.getAsLong() < 0 && cache.view().wasEvictedSince(entry, missed)) {
      evict(cache, entry);
    } else if (!note(cache, changes -> changes.fillOrWrite(entry, missed, step))) {
      cache.view().evict(entry);
    }
  }

  @Override
  public void put(CacheUse cache, CacheEntry entry, long workBegan) {
    if (enclosing != null) {
      enclosing.evict(cache, entry);
    }
    if (note(cache, changes -> changes.write(entry, step))) {
      return;
    }
    if (keepsValues()) {
      cache.view().put(entry, began.getAsLong());
    } else {
      cache.view().evict(entry);
    }
  }

  @Override
  public void evict(CacheUse cache, CacheEntry key) {
    if (enclosing != null) {
      enclosing.evict(cache, key);
    }
    if (!note(cache, changes -> changes.write(key.withoutValue(), step))) {
      cache.view().evict(key);
    }
  }

  @Override
  public void clear(CacheUse cache) {
    if (enclosing != null) {
      enclosing.clear(cache);
    }
    if (!note(cache, CacheChanges::clear)) {
      cache.view().clear();
    }
  }

  @Override
  public void onceCommitted(Runnable work) {
    guarded(() -> outcome == null && followUps.size() < MOST_FOLLOW_UPS && followUps.add(work));
  }

  /**
   * Has locks on tags released when the transaction ends, and returns false if it has. Its own
   * values may have those tags.
   */
  public boolean keepUntilEnd(TagLocks locks) {
    return guarded(
        () -> {
          caches.values().forEach(changes -> changes.undoAfter(0));
          return (enclosing != null && enclosing.keepUntilEnd(locks))
              || (outcome == null && tags.add(locks));
        });
  }

  /** Returns whether the commit would store a value. */
  boolean hasValues() {
    return guarded(
        () -> !followUps.isEmpty() || caches.values().stream().anyMatch(CacheChanges::hasValues));
  }

  /** Returns a point that {@link #undoAfter} can go back to. */
  public long mark() {
    return guarded(() -> step);
  }

  public void undoAfter(long mark) {
    guarded(
        () -> {
          caches.values().forEach(changes -> changes.undoAfter(mark));
          followUps.clear();
          return true;
        });
  }

  /** Locks what has been changed, and from now on whatever else is. If it throws, do not commit. */
  public void lock() {
    guarded(
        () -> {
          locking = true;
          caches.values().forEach(CacheChanges::lock);
          tags.forEach(TagLocks::renewIfAging);
          return true;
        });
  }

  /** Returns whether any lock has been taken. */
  public boolean holdsLocks() {
    return guarded(
        () -> !tags.isEmpty() || caches.values().stream().anyMatch(CacheChanges::holdsLocks));
  }

  /** Returns whether the locks might not last through another commit. */
  public boolean areLocksAging() {
    return guarded(() -> caches.values().stream().anyMatch(CacheChanges::areLocksAging));
  }

  public boolean hasEnded() {
    return outcome != null;
  }

  /**
   * Publishes the changes, or just the evictions if there was no commit, and waits until no node
   * serves what they replaced. It does not throw, as the transaction is over, and what it cannot
   * unlock lapses.
   */
  public void end(Ending how) {
    List<CacheChanges> all =
        guarded(
            () -> {
              List<CacheChanges> open = List.copyOf(caches.values());
              caches.clear();
              outcome = outcome == null ? how : outcome;
              return open;
            });
    if (how != Ending.UNKNOWN) {
      tags.forEach(locks -> quietly(locks::release));
    }
    tags.clear();
    for (CacheChanges changes : all) {
      quietly(
          () -> {
            changes.end(how);
            if (enclosing != null && how == Ending.COMMITTED) {
              changes.passLoadsTo(enclosing);
            }
          });
    }
    if (how == Ending.COMMITTED) {
      followUps.forEach(this::followUp);
    }
    followUps.clear();
  }

  private static void quietly(Runnable publishing) {
    try {
      publishing.run();
    } catch (RuntimeException e) {
      LOG.warn(
          "A cache could not be brought up to date after a transaction; the keys that it locked miss until {}lock-timeout has passed",
          FrameworkSettings.PREFIX,
          e);
    }
  }

  private void followUp(Runnable work) {
    try {
      requireNonNullElse(enclosing, Immediate.NO_TRANSACTION).onceCommitted(work);
    } catch (RuntimeException e) {
      LOG.debug("A later read will try again", e);
    }
  }

  private boolean keepsValues() {
    return outcome == Ending.COMMITTED && began.isPresent();
  }

  /** Returns false if the transaction has ended, as it may have for an asynchronous result. */
  private boolean note(CacheUse cache, Consumer<CacheChanges> change) {
    return guarded(
        () -> {
          if (outcome != null) {
            return false;
          }
          step++;
          CacheChanges changes =
              caches.computeIfAbsent(cache.identity(), same -> new CacheChanges(cache, began));
          change.accept(changes);
          changes.noteUse(cache);
          if (locking) {
            changes.lock();
          }
          return true;
        });
  }

  private <T> T guarded(Supplier<T> work) {
    guard.lock();
    try {
      return work.get();
    } finally {
      guard.unlock();
    }
  }
}
