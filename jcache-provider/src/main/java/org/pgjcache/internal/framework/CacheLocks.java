package org.pgjcache.internal.framework;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.jcache.Operations;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.entry.EncodedEntry;
import org.pgjcache.internal.store.entry.FenceWriter;
import org.pgjcache.internal.store.entry.Ticket;
import org.pgjcache.internal.store.entry.WriteResults;

/**
 * One transaction's locks in one cache. A locked key is empty and takes no load, so it is safe
 * whatever becomes of the commit, or of this JVM. Locks that are not released lapse.
 */
public final class CacheLocks {
  private static final List<EncodedEntry> WHOLE_CACHE = List.of(EncodedEntry.of(FenceWriter.FLOOR));

  private final Operations<Object, Object> operations;
  private final Database database;
  private final long began;
  private final Deadline lapse;
  private final Set<CacheEntry> locked = new HashSet<>();
  private final List<Ticket> unheard = new ArrayList<>();
  private boolean lockedAll;
  private boolean emptied;
  private long holder;

  CacheLocks(Operations<Object, Object> operations, Database database, long began) {

    this.operations = operations;
    this.database = database;
    this.began = began;
    this.lapse = new Deadline(database.settings().lockTimeout());
  }

  /** Locks those of these keys that are not locked yet. It does not wait for other nodes. */
  public void lock(Collection<CacheEntry> keys) {
    List<CacheEntry> fresh =
        keys.stream().filter(key -> !locked.contains(key)).map(CacheEntry::withoutValue).toList();
    if (!fresh.isEmpty()) {
      long by = holder();
      // A statement that fails may have happened.
      locked.addAll(fresh);
      note(operations.guarded().lock(CacheEntry.ordered(fresh.stream()), by, began));
    }
  }

  /** Locks and empties the whole cache. Keys that are to get values must be locked first. */
  public void lockAll() {
    if (!lockedAll) {
      long by = holder();
      lockedAll = true;
      note(operations.guarded().lock(WHOLE_CACHE, by, began));
      operations.scans().removeRows(null);
      emptied = true;
    }
  }

  /** Returns whether less than half of the locks' time is left. */
  public boolean areAging() {
    return lapse.elapsedNanos() > lapse.remainingNanos();
  }

  /**
   * Releases the locks of a transaction that has ended, and waits until no node has an older value.
   *
   * @param changes what it committed; a value is left only where no other writer came between
   */
  public void release(Collection<CacheEntry> changes) {
    try {
      // Loads get in once the lock has lapsed.
      if (lockedAll && (!emptied || areAging())) {
        operations.scans().remove(null);
      }
      List<CacheEntry> values =
          changes.stream().filter(change -> change.hasValue() && locked.remove(change)).toList();
      CacheEntry.byTags(values)
          .forEach(
              (tags, alike) ->
                  note(operations.guarded().tagged(tags).unlock(alike, holder, began)));
      unlock(CacheEntry.ordered(locked.stream()));
      unlock(lockedAll ? WHOLE_CACHE : List.of());
    } finally {
      awaitHeard();
    }
  }

  /** Waits until no node has a copy of what is locked. */
  public void awaitHeard() {
    operations.reads().namespace().await(unheard);
    unheard.clear();
  }

  private void unlock(List<EncodedEntry> entries) {
    if (!entries.isEmpty()) {
      note(operations.guarded().unlock(entries, holder, began));
    }
  }

  private long holder() {
    if (holder == 0) {
      operations.guarded().floor().lay();
      holder = FenceWriter.newHolder(database);
    }
    return holder;
  }

  private void note(WriteResults written) {
    unheard.addAll(written.tickets());
  }
}
