package org.pgjcache.internal.jcache.write;

import java.util.List;
import org.pgjcache.internal.jcache.event.Listeners;
import org.pgjcache.internal.jcache.management.Statistics;
import org.pgjcache.internal.node.Namespace;
import org.pgjcache.internal.store.connection.Session;
import org.pgjcache.internal.store.entry.Change;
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
}
