package org.pgjcache.internal.region;

import java.util.HashMap;
import java.util.Map;
import org.pgjcache.internal.config.TableName;
import org.pgjcache.internal.store.entry.FenceWriter;
import org.pgjcache.internal.store.follow.Excuse;

/**
 * The changes of one transaction that its locks take care of, so that following need not evict
 * them.
 */
public final class OwnChanges {
  /** It bounds a row of the change log. What is left out is evicted. */
  private static final int MOST = 2000;

  final Map<Long, Integer> rows = new HashMap<>();
  long until = Long.MAX_VALUE;

  /** Notes a lock that is held through the commit. */
  public void noteLock(RegionLock lock) {
    until = Math.min(until, FenceWriter.lapseOf(lock.holder));
  }

  /** Notes that such a lock will leave no value, which covers any change. */
  public void noteEmptied(Region region, RegionLock lock) {
    count(Excuse.subject(region.name(), lock.key));
  }

  /** Notes that the transaction has written one row of an entry, and knows its new state. */
  public void noteRow(Region region, RegionKey key, String table) {
    TableName.parse(table)
        .ifPresent(name -> count(Excuse.subject(region.name(), key.stored, name)));
  }

  public boolean isEmpty() {
    return rows.isEmpty();
  }

  private void count(long subject) {
    if (rows.size() < MOST || rows.containsKey(subject)) {
      rows.merge(subject, 1, Integer::sum);
    }
  }
}
