package org.pgjcache.internal.jcache.write;

import java.util.List;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.jcache.event.Listeners;
import org.pgjcache.internal.jcache.management.Statistics;
import org.pgjcache.internal.node.Following;
import org.pgjcache.internal.node.Namespace;
import org.pgjcache.internal.store.connection.Session;
import org.pgjcache.internal.store.connection.Transaction;
import org.pgjcache.internal.store.entry.Change;
import org.pgjcache.internal.store.entry.Change.Action;
import org.pgjcache.internal.store.entry.Change.Condition;
import org.pgjcache.internal.store.entry.EncodedEntry;
import org.pgjcache.internal.store.entry.Tags;

/**
 * The one road that every write takes: the statement, then statistics and listeners from its
 * results.
 */
public record WritePath(
    Namespace namespace,
    Session session,
    Statistics statistics,
    Listeners<?, ?> listeners,
    KeyWaits waits,
    Tags tags) {

  WritePath tagged(Tags others) {
    return new WritePath(namespace, session, statistics, listeners, waits, others);
  }

  PendingWrite begin() {
    return new PendingWrite(this);
  }

  /** Applies a change to distinct keys in order, and returns how many live entries it removed. */
  long applyAll(Change change, List<EncodedEntry> entries) {
    try (PendingWrite write = begin()) {
      return write.applyAll(change, entries);
    }
  }

  /**
   * Precedes a write whose outcome depends on the entry, and would wait for its key anyway. Only a
   * drain ends the withholding of a key, so a value that was stored before that would be lost.
   */
  void evictIfOutdated(Key key) {
    Following following = namespace.following();
    if (!following.isOn()) {
      return;
    }
    following.checkServing();
    for (Deadline deadline = waits.newDeadline(); following.withholds(key); ) {
      // This may be the very transaction that has the key.
      if (session instanceof Transaction) {
        applyAll(Change.of(Action.DELETE, Condition.ANY), List.of(EncodedEntry.of(key)));
        return;
      }
      following.retryWithheld();
      waits.await(key, deadline);
      following.checkServing();
    }
  }
}
