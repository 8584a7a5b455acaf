package org.pgjcache.internal.region;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.follow.Target;
import org.pgjcache.internal.node.Namespace;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.entry.Batches;
import org.pgjcache.internal.store.entry.Change;
import org.pgjcache.internal.store.entry.EncodedEntry;
import org.pgjcache.internal.store.entry.FenceWriter;
import org.pgjcache.internal.store.entry.Ticket;
import org.pgjcache.internal.store.entry.WriteResults;

/**
 * A region, or one of its marks, as the target of followed tables. Nobody keeps its rows for longer
 * than a statement, so it withholds none.
 *
 * <p>What had a value is evicted twice. A node serves its copy until it has heard of the first
 * eviction, so a transaction that began after that fence may still have read the old state, and
 * could leave parts of it behind with an update.
 *
 * @param lock the lock of the mark, or of the whole region
 */
record FollowingRegion(Database database, Namespace rows, RegionLocks locks, RegionLock lock)
    implements Target {
  private static final Change EVICT =
      Change.of(Change.Action.EVICT, Change.Condition.ANY).with(Change.Option.SILENT);

  @Override
  public String namespace() {
    return rows.settings().name();
  }

  @Override
  public Key whole() {
    return lock.key;
  }

  @Override
  public boolean isDerived() {
    return false;
  }

  @Override
  public Set<Key> evict(List<Key> keys) {
    evictOnce(evictOnce(rows.floor().sift(keys)));
    return Set.of();
  }

  @Override
  public Set<Key> evictAll() {
    for (int times = whole().equals(FenceWriter.FLOOR) ? 2 : 1; times > 0; times--) {
      locks.drop(List.of(RegionLocks.Release.of(lock)));
    }
    return Set.of();
  }

  /** Returns the keys that had a value. */
  private List<Key> evictOnce(List<Key> keys) {
    var emptied = new ArrayList<Key>();
    var tickets = new ArrayList<Ticket>();
    for (List<Key> batch : Batches.of(keys, key -> 0)) {
      WriteResults written =
          rows.write(database, EVICT, batch.stream().map(EncodedEntry::of).toList());
      tickets.addAll(written.tickets());
      IntStream.range(0, batch.size())
          .filter(i -> written.results().get(i).existed())
          .forEach(i -> emptied.add(batch.get(i)));
    }
    rows.await(tickets);
    return emptied;
  }
}
