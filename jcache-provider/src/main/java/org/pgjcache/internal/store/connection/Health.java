package org.pgjcache.internal.store.connection;

import java.time.Duration;
import javax.cache.CacheException;
import org.pgjcache.internal.base.BackgroundTask;
import org.pgjcache.internal.base.Backoff;
import org.pgjcache.internal.base.Complaint;
import org.pgjcache.internal.base.Workers;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Whether the database is within reach. A failed call says that it is not, until a probe or a call
 * succeeds.
 */
final class Health {
  private static final Logger LOG = LoggerFactory.getLogger(Health.class);

  private final String description;
  private final Runnable ping;
  private final BackgroundTask probing;
  private final Backoff backoff = new Backoff(Duration.ofMillis(200), Duration.ofSeconds(3));
  private final Complaint complaint = new Complaint(LOG);
  private volatile boolean down;
  private volatile boolean locked;

  Health(String description, Workers workers, Runnable ping) {
    this.description = description;
    this.ping = ping;
    this.probing = new BackgroundTask(workers, this::probe);
  }

  boolean isDown() {
    return down;
  }

  /** A caller that was interrupted has learnt nothing about the database. */
  void noteOutage(CacheException failure) {
    if (!Thread.currentThread().isInterrupted() && !down) {
      down = true;
      backoff.reset();
      probing.requestAfter(backoff.next());
      complaint.make(String.valueOf(failure.getMessage()));
    }
  }

  void noteLockedTable(CacheException failure) {
    locked = true;
    noteOutage(failure);
  }

  boolean isLocked() {
    return down && locked;
  }

  void noteSuccess() {
    if (down) {
      locked = false;
      down = false;
      if (complaint.withdraw()) {
        LOG.info("{} answers again", description);
      }
    }
  }

  private void probe() {
    try {
      if (down) {
        ping.run();
      }
    } catch (CacheException stillDown) {
      LOG.debug("Still no answer", stillDown);
    }
    if (down) {
      probing.requestAfter(backoff.next());
    }
  }
}
