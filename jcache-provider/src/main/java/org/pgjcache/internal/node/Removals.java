package org.pgjcache.internal.node;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import javax.cache.CacheException;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.codec.key.KeyText;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.entry.Batches;
import org.pgjcache.internal.store.entry.Change;
import org.pgjcache.internal.store.entry.EncodedEntry;
import org.pgjcache.internal.store.entry.EntryScanner;
import org.pgjcache.internal.store.entry.Result;
import org.pgjcache.internal.store.entry.Ticket;
import org.pgjcache.internal.store.entry.WriteResults;

/**
 * Removes a namespace's entries on nobody's behalf: no cache writer is told, and no statistic
 * counts it. Listeners hear of the distinct keys that are named, and not of a clear.
 */
public record Removals(Namespace namespace, Database database) {
  private static final Change REMOVE = Change.of(Change.Action.DELETE, Change.Condition.ANY);
  private static final Change CLEAR = REMOVE.with(Change.Option.SILENT);

  /** Returns how many of the keys had a value. */
  public long remove(List<Key> keys) {
    return insist(REMOVE, keys);
  }

  /** Reports the running total, and returns it. */
  public long clear(LongConsumer progress) {
    var total = new AtomicLong();
    clearBy(page -> progress.accept(total.addAndGet(insist(CLEAR, page))));
    return total.get();
  }

  /**
   * Waits for no listener, claim or transaction. Returns the keys that transactions are writing.
   */
  Set<Key> removeUnlessBusy(List<Key> keys) {
    return tryOnce(REMOVE, keys);
  }

  /** Does the same for all keys. */
  Set<Key> clearUnlessBusy() {
    var busy = new HashSet<Key>();
    clearBy(page -> busy.addAll(tryOnce(CLEAR, page)));
    return busy;
  }

  private void clearBy(Consumer<List<Key>> removal) {
    namespace.floor().raise(database);
    namespace
        .scanner()
        .keys(database, KeyText.Range.ALL, EntryScanner.Which.ALL, Batches.MOST_KEYS)
        .forEach(removal);
    namespace.announce(List.of());
  }

  private long insist(Change change, List<Key> keys) {
    long removed = 0;
    for (List<EncodedEntry> batch : batches(keys)) {
      var deadline = new Deadline(database.settings().lockTimeout());
      for (List<EncodedEntry> pending = batch; !pending.isEmpty(); deadline.pause()) {
        if (deadline.hasPassed() || Thread.currentThread().isInterrupted()) {
          throw new CacheException(
              namespace
                  .settings()
                  .say("a node kept a key claimed for longer than " + Setting.LOCK_TIMEOUT));
        }
        WriteResults written = namespace.write(database, change, pending);
        namespace.await(written.tickets());
        removed += written.count(Result.Kind.REMOVED);
        pending = written.busy(pending);
      }
    }
    return removed;
  }

  private Set<Key> tryOnce(Change change, List<Key> keys) {
    var busy = new HashSet<Key>();
    for (List<EncodedEntry> batch : batches(keys)) {
      WriteResults written = namespace.write(database, change.with(Change.Option.IMPATIENT), batch);
      namespace.await(written.tickets().stream().map(Ticket::withoutListeners).toList());
      written.busy(batch).forEach(entry -> busy.add(entry.key()));
    }
    return busy;
  }

  private static List<List<EncodedEntry>> batches(List<Key> keys) {
    return Batches.of(keys.stream().sorted().map(EncodedEntry::of).toList(), EncodedEntry::size);
  }
}
