package org.pgjcache.internal.node;

import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.cache.CacheException;
import org.pgjcache.internal.base.BackgroundTask;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.store.connection.Database;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The claims that this node holds. Each lasts one lease and is renewed while its holder works, so a
 * dead node's keys come free.
 */
public final class Claims {
  private static final Logger LOG = LoggerFactory.getLogger(Claims.class);

  private final Database database;
  private final Set<Held> held = ConcurrentHashMap.newKeySet();
  private final BackgroundTask renewing;
  private final Workers workers;

  Claims(Database database, Workers workers) {
    this.database = database;
    this.workers = workers;
    this.renewing = new BackgroundTask(workers, this::renew);
  }

  /** Claims that are renewed until this is closed. */
  public final class Held implements AutoCloseable {
    private final Namespace namespace;
    private final long token;
    private final List<Key> keys;
    private final Thread holder = Thread.currentThread();
    private final Deadline fresh = new Deadline(interval().dividedBy(2));

    private final AtomicBoolean renewing = new AtomicBoolean();

    private Held(Namespace namespace, long token, List<Key> keys) {
      this.namespace = namespace;
      this.token = token;
      this.keys = keys;
    }

    /** Returns false during an outage, when a release would only wait for its time-out. */
    public boolean isWithinReach() {
      return !database.isDown();
    }

    @Override
    public void close() {
      held.remove(this);
    }

    private void renew() {
      try {
        if (!renew(keys) && keys.size() > 1) {
          keys.forEach(key -> renew(List.of(key)));
        }
      } catch (CacheException e) {
        LOG.debug("A claim was not renewed; its holder finds out if it is lost", e);
      } finally {
        renewing.set(false);
      }
    }

    private boolean renew(List<Key> some) {
      return namespace.writer().renew(database, token, some, length());
    }
  }

  public Duration length() {
    return database.settings().lease();
  }

  /** Registers claims; none are given inside a transaction, whose row locks keep them. */
  public Held keep(Namespace namespace, long token, List<Key> keys) {
    var claims = new Held(namespace, token, keys);
    held.add(claims);
    renewing.requestAfter(interval());
    return claims;
  }

  public boolean isHeldByThisThread(Namespace namespace, Key key) {
    return held.stream()
        .anyMatch(
            claims ->
                claims.holder.equals(Thread.currentThread())
                    && claims.namespace.equals(namespace)
                    && claims.keys.contains(key));
  }

  private Duration interval() {
    return length().dividedBy(5);
  }

  /**
   * Each on a thread of its own, since a row that a transaction has locked holds its renewal up.
   */
  private void renew() {
    for (Held claims : held) {
      if (claims.fresh.hasPassed()
          && !claims.keys.isEmpty()
          && claims.renewing.compareAndSet(false, true)) {
        workers.run(claims::renew);
      }
    }
    if (!held.isEmpty()) {
      renewing.requestAfter(interval());
    }
  }
}
