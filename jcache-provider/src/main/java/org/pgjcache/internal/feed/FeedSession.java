package org.pgjcache.internal.feed;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.ManagerMetrics.FeedState;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.store.feed.FeedConnection;
import org.pgjcache.internal.store.feed.Notification;

/**
 * One connection's worth of listening. Any fault or lapse of the lease ends it, and with it every
 * local copy.
 */
final class FeedSession {
  /** How soon a change of subscriptions is noticed. Waiting costs no traffic. */
  private static final Duration TURN = Duration.ofMillis(20);

  /** With no notifications, events are found by asking. */
  private static final Duration DEAF_REVIEW = Duration.ofMillis(50);

  /** A writer that looks too late to see its ticket here goes by a later one. */
  private static final int REMEMBERED_TICKETS = 64;

  private final Feed feed;
  private final FeedConnection connection;
  private final Duration leaseLength;
  private final Reconciler reconciler;
  private final Deque<Long> tickets = new ArrayDeque<>();
  private volatile @Nullable Lease lease;
  private volatile boolean deaf;
  private volatile long lastTurn = System.nanoTime();

  FeedSession(Feed feed, FeedConnection connection, Duration leaseLength) {
    this.feed = feed;
    this.connection = connection;
    this.leaseLength = leaseLength;
    this.reconciler = new Reconciler(connection);
  }

  void run() {
    try {
      // The last session may have ended without the heap to do this.
      feed.subscriptions().forEach(Subscription::restart);
      if (connection.register() && hearsProbe()) {
        connection.showLease();
      } else {
        if (!feed.isWanted()) {
          leave();
          return;
        }
        deaf = true;
        connection.stopListening();
        feed.foundDeaf();
      }
      serve();
    } finally {
      feed.subscriptions().forEach(Subscription::restart);
    }
  }

  FeedState state() {
    Lease current = lease;
    return deaf
        ? FeedState.DEAF
        : current != null && current.holdsAt(System.nanoTime())
            ? FeedState.LIVE
            : FeedState.CONNECTING;
  }

  boolean hasServed() {
    return lease != null;
  }

  boolean isStuck() {
    return System.nanoTime() - lastTurn > leaseLength.multipliedBy(2).plusSeconds(2).toNanos();
  }

  void abort() {
    connection.abort();
  }

  /**
   * The probe comes from another connection while this one is idle. A node's own heartbeat would
   * prove nothing: a transaction pooler returns it with the statement that sent it.
   */
  private boolean hearsProbe() {
    lastTurn = System.nanoTime();
    var deadline = new Deadline(leaseLength);
    boolean lastLook;
    do {
      lastLook = deadline.hasPassed() || !feed.isWanted();
      if (connection.receive(TURN).stream()
          .anyMatch(notification -> notification.kind() == Notification.Kind.PROBE)) {
        return true;
      }
    } while (!lastLook);
    return false;
  }

  private void serve() {
    var heartbeatDue = new Deadline(Duration.ZERO);
    var reviewDue = new Deadline(Duration.ZERO);
    var turnDue = new Deadline(Duration.ZERO);
    var firstEchoDue = new Deadline(leaseLength);
    while (true) {
      lastTurn = System.nanoTime();
      Lease current = lease;
      if (current != null ? !current.holdsAt(lastTurn) : firstEchoDue.hasPassed()) {
        throw lapsed();
      }
      if (turnDue.hasPassed()) {
        if (!feed.isWanted() || Thread.currentThread().isInterrupted()) {
          leave();
          return;
        }
        if (current != null && !reconcile(current)) {
          return;
        }
        turnDue = new Deadline(current == null ? Duration.ZERO : TURN.dividedBy(2));
      }
      if (heartbeatDue.hasPassed()) {
        heartbeatDue = new Deadline(leaseLength.dividedBy(4));
        heartbeat();
      }
      if (reviewDue.hasPassed()) {
        reviewDue = new Deadline(deaf ? DEAF_REVIEW : Duration.ofMillis(250));
        feed.subscriptions().forEach(Subscription::review);
      }
      handle(connection.receive(TURN));
    }
  }

  /** Returns false if a deaf session should end, because it is time to probe again. */
  private boolean reconcile(Lease current) {
    if (deaf
        && feed.subscriptions().stream()
            .anyMatch(subscription -> subscription.wanted().copies().copies())) {
      return false;
    }
    reconciler.step(
        feed.subscriptions(), deaf ? new Lease(Duration.ZERO, System.nanoTime()) : current);
    feed.subscriptions().removeIf(Subscription::isFinished);
    return true;
  }

  private void heartbeat() {
    long sent = System.nanoTime();
    if (!connection.heartbeat(sent, reconciler.published())) {
      throw lapsed();
    }
    // A deaf node has no copies; its lease only tells writers that its listeners are alive.
    if (deaf) {
      extendLease(sent);
    }
  }

  private void handle(List<Notification> notifications) {
    int fresh = 0;
    var receipts = new ArrayList<Long>(notifications.size());
    for (Notification notification : notifications) {
      switch (notification.kind()) {
        case HEARTBEAT -> extendLease(notification.subject());
        case FLUSH -> feed.subscriptions().forEach(Subscription::restart);
        case PROBE -> {}
        case WRITTEN, REMOVED, EVENTS -> {
          Subscription subscription = reconciler.find(notification.subject());
          if (subscription != null && subscription.incarnation() == notification.subject()) {
            subscription.deliver(notification);
          }
        }
      }
      if (notification.ticket() < 0) {
        receipts.add(notification.ticket());
      } else if (notification.ticket() > 0) {
        tickets.addLast(notification.ticket());
        fresh++;
      }
    }
    connection.show(receipts);
    if (fresh > 0) {
      while (tickets.size() > Math.max(fresh, REMEMBERED_TICKETS)) {
        tickets.removeFirst();
      }
      connection.acknowledge(tickets.stream().mapToLong(Long::longValue).toArray());
    }
  }

  private void extendLease(long sentNanos) {
    Lease current = lease;
    if (current == null) {
      lease = new Lease(leaseLength, sentNanos);
    } else {
      current.extend(sentNanos);
    }
  }

  private void leave() {
    connection.leave();
    feed.subscriptions().forEach(Subscription::withdrawn);
    feed.subscriptions().removeIf(Subscription::isFinished);
  }

  private static CacheException lapsed() {
    return new CacheException(
        "the lease ran out, or the database lost this node's rows. If this JVM or its network often stalls, raise "
            + Setting.LEASE);
  }
}
