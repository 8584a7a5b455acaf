package org.pgjcache.internal.node;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.List;
import java.util.Set;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.CacheUnavailableException;
import org.pgjcache.ErrorMode;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.follow.Follower;
import org.pgjcache.internal.follow.Rule;
import org.pgjcache.internal.follow.Siblings;
import org.pgjcache.internal.follow.Watch;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Session;
import org.pgjcache.internal.store.connection.Transaction;
import org.pgjcache.internal.store.entry.Change;
import org.pgjcache.internal.store.entry.Expiry;

/**
 * Says whether a cache is in step with the tables that it follows. One that follows none always is.
 */
public final class Following implements AutoCloseable {
  private static final Expiry AT_ONCE = Expiry.after(Duration.ZERO);

  private final CacheSettings cache;
  private final Database database;
  private final Follower follower;
  private volatile @Nullable Watch watch;

  Following(CacheSettings cache, Database database, Follower follower) {
    this.cache = cache;
    this.database = database;
    this.follower = follower;
  }

  /**
   * Begins to follow, or throws if that cannot work. Under {@code on-error=miss}, an outage only
   * postpones it.
   */
  void start(Namespace namespace) {
    if (!isOn()) {
      return;
    }
    var target =
        new FollowingCache(
            new Removals(namespace, database), namespace.newCodec(Object.class).keys());
    List<Rule> rules = target.rules(cache.follows());
    boolean isReachable = true;
    try {
      follower.require(rules);
    } catch (CacheUnavailableException e) {
      if (cache.onError() == ErrorMode.THROW) {
        throw e;
      }
      isReachable = false;
    } catch (CacheException e) {
      throw new CacheException(cache.say(Setting.FOLLOWS + " cannot be met. " + e.getMessage()), e);
    }
    Watch started = follower.watch(cache.follows().toString(), target, rules);
    watch = started;
    if (isReachable) {
      follower.awaitStart(List.of(started));
    }
  }

  public boolean isOn() {
    return !cache.follows().isEmpty();
  }

  /** Returns whether entries may be served. It never waits. */
  boolean isServing() {
    Watch known = watch;
    return known == null || known.isServing();
  }

  /** Does the same, but may wait a moment, and in an outage does as a read does. */
  public boolean mayServe() {
    Watch known = watch;
    if (known == null || known.mayServe()) {
      return true;
    }
    if (cache.onError() == ErrorMode.THROW && database.isDown()) {
      database.ping();
    }
    return false;
  }

  /** Does the same for one entry. */
  public boolean mayServe(Key key) {
    return mayServe() && !withholds(key);
  }

  /**
   * Returns the keys that must miss although the cache may be served: their rows have changed, and
   * open transactions have their entries. Ask after {@link #mayServe}, and before reading.
   */
  public Set<Key> withheld() {
    Watch known = watch;
    return known == null ? Set.of() : known.withheld();
  }

  public boolean withholds(Key key) {
    Watch known = watch;
    return known != null && known.withheld().contains(key);
  }

  /** Has the withheld keys tried again soon, for a caller that waits for one. */
  public void retryWithheld() {
    Watch known = watch;
    if (known != null) {
      known.retry();
    }
  }

  /**
   * Has what a transaction stores expire at once. No eviction could see it before the commit, and
   * its row may change until then.
   */
  Change restrict(Session session, Change change) {
    return session instanceof Transaction && isOn() && change.action().stores()
        ? change.expiring(AT_ONCE, AT_ONCE)
        : change;
  }

  /** Throws unless entries may be served, for a write whose outcome depends on one. */
  public void checkServing() {
    if (!mayServe()) {
      throw new CacheUnavailableException(
          cache.say("nothing was written, as " + requireNonNull(watch).trouble()), null);
    }
  }

  /** Precedes a load under a claim, which may read other caches of the same tables. */
  public void beforeLoad() {
    Watch known = watch;
    if (known != null) {
      Siblings.catchUp(known);
    }
  }

  /** Returns the moment as of which work that began at this one has seen the tables. */
  long asOf(long nanos) {
    Watch known = watch;
    return known == null ? nanos : Siblings.asOf(known, nanos);
  }

  /** Waits until no node serves what has been changed so far. */
  public void awaitPropagation() {
    Watch known = watch;
    if (known != null) {
      follower.awaitPropagation(List.of(known));
    }
  }

  @Override
  public void close() {
    Watch known = watch;
    if (known != null) {
      known.close();
    }
  }
}
