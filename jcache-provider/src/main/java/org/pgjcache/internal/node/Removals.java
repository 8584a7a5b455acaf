package org.pgjcache.internal.node;

import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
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
import org.pgjcache.internal.store.entry.WriteResults;

/**
 * Removes a namespace's entries on nobody's behalf: no cache writer is told, and no statistic
 * counts it.
 */
public record Removals(Namespace namespace, Database database) {
  private static final Change REMOVE = Change.of(Change.Action.DELETE, Change.Condition.ANY);

  /** Removes distinct keys, which listeners hear of, and returns how many had a value. */
  public long remove(List<Key> keys) {
    return remove(REMOVE, keys);
  }

  /** Removes all entries in silence, reports the running total, and returns it. */
  public long clear(LongConsumer progress) {
    var total = new AtomicLong();
    namespace.floor().raise(database);
    namespace
        .scanner()
        .keys(database, KeyText.Range.ALL, EntryScanner.Which.ALL, Batches.MOST_KEYS)
        .forEach(
            page ->
                progress.accept(total.addAndGet(remove(REMOVE.with(Change.Option.SILENT), page))));
    namespace.announce(List.of());
    return total.get();
  }

  private long remove(Change change, List<Key> keys) {
    long removed = 0;
    for (List<EncodedEntry> batch :
        Batches.of(keys.stream().sorted().map(EncodedEntry::of).toList(), EncodedEntry::size)) {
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
}
