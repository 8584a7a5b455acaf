package org.pgjcache.internal.feed;

import java.security.SecureRandom;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.pgjcache.ManagerMetrics.FeedState;
import org.pgjcache.internal.base.BackgroundTask;
import org.pgjcache.internal.base.Backoff;
import org.pgjcache.internal.base.Complaint;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Names;
import org.pgjcache.internal.store.feed.FeedConnection;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps one {@link FeedSession} going for as long as any cache of this node wants it, and no
 * longer.
 */
public final class Feed implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Feed.class);
  private static final Duration FIRST_DEAF_SPELL = Duration.ofSeconds(30);
  private static final Duration LONGEST_DEAF_SPELL = Duration.ofHours(1);

  /** A session that lasts this long was no failed attempt. */
  private static final Duration SETTLED = Duration.ofSeconds(3);

  private final Database database;
  private final long node;

  /** Secret, because any role may listen or notify on a channel whose name it knows. */
  private final String channel = "pgjcache_" + UUID.randomUUID().toString().replace("-", "");

  private final List<Subscription> subscriptions = new CopyOnWriteArrayList<>();

  /** Starts at random, so that no two nodes' incarnations are alike. */
  private final AtomicLong numbers =
      new AtomicLong(Names.FIRST_INCARNATION + new SecureRandom().nextLong(1L << 60));

  private final BackgroundTask running;
  private final BackgroundTask watching;
  private final Backoff backoff = new Backoff(Duration.ofMillis(100), Duration.ofSeconds(5));
  private final Complaint complaint = new Complaint(LOG);
  private volatile @Nullable FeedSession session;
  private volatile @Nullable Deadline deafSpell;
  private volatile boolean warnedOfDeafness;
  private Duration nextDeafSpell = FIRST_DEAF_SPELL;

  public Feed(Database database, Workers workers, long node) {
    this.database = database;
    this.node = node;
    this.running = new BackgroundTask(workers, this::run);
    this.watching = new BackgroundTask(workers, this::watch);
  }

  /** Returns a subscription that wants nothing yet. */
  public Subscription subscribe(String namespace, CopyKeeper keeper, EventInbox inbox) {
    subscriptions.removeIf(old -> session == null && old.isFinished());
    var subscription = new Subscription(this, namespace, keeper, inbox);
    subscriptions.add(subscription);
    return subscription;
  }

  public FeedState state() {
    FeedSession current = session;
    return isDeaf()
        ? FeedState.DEAF
        : !isWanted() ? FeedState.IDLE : current == null ? FeedState.CONNECTING : current.state();
  }

  /** Leaves at once, so that no writer waits for this node. */
  @Override
  public void close() {
    subscriptions.forEach(Subscription::close);
    var deadline = new Deadline(database.settings().lease());
    while (session != null && !deadline.hasPassed()) {
      deadline.pause();
    }
    FeedSession stuck = session;
    if (stuck != null) {
      stuck.abort();
    }
  }

  long nextNumber() {
    return numbers.incrementAndGet();
  }

  void wake() {
    running.request();
  }

  boolean isDeaf() {
    Deadline spell = deafSpell;
    return spell != null && !spell.hasPassed();
  }

  boolean isWanted() {
    return subscriptions.stream().anyMatch(subscription -> !subscription.wanted().isEmpty());
  }

  List<Subscription> subscriptions() {
    return subscriptions;
  }

  /** Gives up on copies for a while, which lengthens each time. */
  void foundDeaf() {
    deafSpell = new Deadline(nextDeafSpell);
    nextDeafSpell = Collections.min(List.of(nextDeafSpell.multipliedBy(4), LONGEST_DEAF_SPELL));
    subscriptions.forEach(Subscription::dropCopies);
    if (!warnedOfDeafness) {
      warnedOfDeafness = true;
      LOG.warn(
          "LISTEN delivers nothing here, as behind PgBouncer in transaction mode, so every read goes to the table. "
              + "For local copies, set {} to a direct connection",
          Setting.LISTEN_URL);
    }
  }

  private void run() {
    while (isWanted() && !Thread.currentThread().isInterrupted()) {
      var settled = new Deadline(SETTLED);
      FeedSession current = null;
      try (var connection = new FeedConnection(database, node, nextNumber(), channel)) {
        current = new FeedSession(this, connection, database.settings().lease());
        session = current;
        watching.requestAfter(database.settings().lease());
        current.run();
      } catch (RuntimeException e) {
        session = null;
        if (settled.hasPassed() && current != null && current.hasServed()) {
          backoff.reset();
          complaint.withdraw();
        }
        if (isWanted()) {
          complaint.make(
              "The feed is interrupted, and reads go to the table until it is back: "
                  + e.getMessage());
        }
        var pause = new Deadline(backoff.next());
        while (!pause.hasPassed() && isWanted() && !Thread.currentThread().isInterrupted()) {
          pause.pause();
        }
      } finally {
        session = null;
      }
    }
  }

  /**
   * The driver reads the rest of a message with no time-out, so a silent network could hold the
   * feed for ever.
   */
  private void watch() {
    FeedSession watched = session;
    if (watched != null) {
      watching.requestAfter(database.settings().lease());
      if (watched.isStuck()) {
        watched.abort();
      }
    }
  }
}
