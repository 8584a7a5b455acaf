package org.pgjcache.internal.node;

import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.locks.ReentrantLock;
import javax.cache.CacheException;
import org.pgjcache.CacheMetrics;
import org.pgjcache.CacheUnavailableException;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Throttle;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.feed.NodeStatusStore;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps a node's row for operators up to date while the node is in use. One thread reports. */
final class StatusReporter {
  private static final Logger LOG = LoggerFactory.getLogger(StatusReporter.class);

  /** Each report takes a transaction id, and leaves a dead row. */
  private static final Duration INTERVAL = Duration.ofSeconds(5);

  /** The row is forgotten in time anyway, so closing hardly waits to remove it. */
  private static final Duration CLOSING_PATIENCE = Duration.ofMillis(200);

  private final long node;
  private final Database database;
  private final NodeStatusStore store;
  private final Set<Namespace> open;
  private final Throttle warnings = new Throttle();
  private final ReentrantLock writing = new ReentrantLock();
  private volatile boolean closed;
  private boolean reported;
  private boolean outdated = true;
  private Deadline next = new Deadline(Duration.ZERO);

  StatusReporter(long node, Database database, Set<Namespace> open) {
    this.node = node;
    this.database = database;
    this.store = new NodeStatusStore(database);
    this.open = open;
  }

  void noteUse() {
    outdated = true;
  }

  /** Reports if the node has been used since the last report, and that was a while ago. */
  void reportIfDue() {
    if (!outdated || !next.hasPassed()) {
      return;
    }
    next = new Deadline(INTERVAL);
    NodeStatusStore.Origin origin = ThisJvm.ORIGIN;
    writing.lock();
    try {
      if (!closed) {
        store.report(node, origin, status());
        reported = true;
        outdated = false;
      }
    } catch (CacheException e) {
      if (!(e instanceof CacheUnavailableException) && !closed && warnings.allows()) {
        LOG.warn("This node will be missing from pgjcache nodes: {}", e.getMessage());
      }
    } finally {
      writing.unlock();
    }
  }

  /** Removes the row for good, if the database can be reached. */
  void withdraw() {
    closed = true;
    if (!new Deadline(CLOSING_PATIENCE).tryLock(writing)) {
      return;
    }
    try {
      if (reported && !database.isDown()) {
        reported = false;
        store.withdraw(node);
      }
    } catch (CacheException e) {
      LOG.debug("Cannot remove this node's status; it is forgotten in time", e);
    } finally {
      writing.unlock();
    }
  }

  private NodeStatusStore.Status status() {
    long nearHits = 0;
    long tableHits = 0;
    long misses = 0;
    var caches = new HashSet<String>();
    var bounded = new HashSet<String>();
    for (Namespace namespace : open) {
      CacheMetrics counts = namespace.counts();
      nearHits += counts.nearHits();
      tableHits += counts.tableHits();
      misses += counts.filterHits() + counts.tableMisses();
      CacheSettings cache = namespace.settings();
      caches.add(cache.name());
      if (cache.maxEntries() != CacheSettings.UNBOUNDED
          || cache.maxSize() != CacheSettings.UNBOUNDED) {
        bounded.add(cache.name());
      }
    }
    return new NodeStatusStore.Status(
        new NodeStatusStore.Reads(nearHits, tableHits, misses), caches, bounded);
  }
}
