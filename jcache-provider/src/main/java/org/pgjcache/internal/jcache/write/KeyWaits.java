package org.pgjcache.internal.jcache.write;

import java.time.Duration;
import javax.cache.CacheException;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.KeyLocks;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.node.Claims;
import org.pgjcache.internal.node.Namespace;

/** How long callers wait for a key that another caller has claimed, and what they are told then. */
public record KeyWaits(Namespace namespace, Claims claims, Duration lockTimeout, KeyLocks queues) {
  public KeyWaits(Namespace namespace, Claims claims, Duration lockTimeout) {
    this(namespace, claims, lockTimeout, new KeyLocks());
  }

  /** Waits until no earlier caller of this node is asking the table for the key. */
  void queue(KeyLocks.Held place, Key key, Deadline deadline) {
    if (place.isEmpty() && !place.take(key, deadline)) {
      throw keyBusy();
    }
  }

  Deadline newDeadline() {
    return new Deadline(lockTimeout);
  }

  /** Pauses before another try at a claimed key, or throws if there is no point in one. */
  void await(Key key, Deadline deadline) {
    if (claims.isHeldByThisThread(namespace, key)) {
      throw failure(
          "an entry processor, loader or writer called the cache for the very key it is working on");
    }
    if (deadline.hasPassed() || Thread.currentThread().isInterrupted()) {
      throw keyBusy();
    }
    deadline.pause();
  }

  CacheException keyBusy() {
    return failure(
        Thread.currentThread().isInterrupted()
            ? "interrupted while waiting for a key"
            : "another caller's entry processor, loader, writer or transaction kept the key for longer than "
                + Setting.LOCK_TIMEOUT);
  }

  private CacheException failure(String message) {
    return new KeyBusyException(namespace.settings().say(message));
  }
}
