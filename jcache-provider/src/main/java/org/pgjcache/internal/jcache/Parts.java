package org.pgjcache.internal.jcache;

import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.codec.Key;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.node.Namespace;
import org.pgjcache.internal.node.Node;

/**
 * What a cache and its transactional views share.
 *
 * @param loader serves {@code loadAll}
 * @param readThrough the same loader, if reads use it too
 */
record Parts<K, V>(
    Node node,
    Namespace namespace,
    Items<K, V> items,
    ExpiryRule expiry,
    Statistics statistics,
    Listeners<K, V> listeners,
    KeyLocks queues,
    @Nullable ReadThrough<K, V> loader,
    @Nullable ReadThrough<K, V> readThrough,
    @Nullable WriteThrough<K, V> writeThrough) {

  String say(String message) {
    return namespace.settings().say(message);
  }

  Deadline lockDeadline() {
    return new Deadline(node.database().settings().lockTimeout());
  }

  /** Pauses before another try at a claimed key, or throws if there is no point in one. */
  void awaitKey(Key key, Deadline deadline) {
    if (node.claims().isHeldByThisThread(namespace, key)) {
      throw new CacheException(
          say(
              "an entry processor, loader or writer called the cache for the very key it is working on"));
    }
    if (deadline.hasPassed() || Thread.currentThread().isInterrupted()) {
      throw keyBusy();
    }
    deadline.pause();
  }

  CacheException keyBusy() {
    return new CacheException(
        say(
            Thread.currentThread().isInterrupted()
                ? "interrupted while waiting for a key"
                : "another caller's entry processor, loader or writer kept the key for longer than "
                    + Setting.LOCK_TIMEOUT));
  }
}
