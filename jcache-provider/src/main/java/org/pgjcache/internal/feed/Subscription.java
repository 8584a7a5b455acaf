package org.pgjcache.internal.feed;

import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.store.feed.Interest;
import org.pgjcache.internal.store.feed.Notification;

/**
 * One cache's standing with the feed. Callers say what they want, and the feed's thread brings the
 * database in line. Every change of terms is a new incarnation, which starts with no copies and
 * goes live only once the writers that may not have seen it are gone.
 */
public final class Subscription implements AutoCloseable {
  record Terms(Interest copies, Interest events, long incarnation) {
    Interest all() {
      return copies.and(events);
    }

    boolean isEmpty() {
      return all().equals(Interest.NONE);
    }
  }

  /** Terms on their way to the table. */
  record Change(Subscription subscription, Terms terms, boolean endsListening) {}

  private final Feed feed;
  private final String namespace;
  private final CopyKeeper keeper;
  private final EventInbox inbox;
  private volatile Terms wanted = new Terms(Interest.NONE, Interest.NONE, 0);
  private volatile @Nullable Terms live;
  private volatile boolean closed;

  // Only the feed's thread touches these.
  private Terms published = wanted;
  private boolean confirmed = true;
  private boolean listenedBefore;

  /** Null until they have been looked for. */
  private @Nullable Set<String> earlierWriters;

  Subscription(Feed feed, String namespace, CopyKeeper keeper, EventInbox inbox) {
    this.feed = feed;
    this.namespace = namespace;
    this.keeper = keeper;
    this.inbox = inbox;
  }

  /** Returns what a write passes to be spared its own notification. */
  public long incarnation() {
    return wanted.incarnation();
  }

  public boolean isListening() {
    return wanted.events().listens();
  }

  /** Asks for copies, unless that has been done or cannot work. Cheap enough for every miss. */
  public void wantCopies(Interest copies) {
    if (!wanted.copies().copies() && !feed.isDeaf()) {
      change(terms -> terms.copies().copies() ? terms : next(copies, terms.events()));
    }
  }

  /**
   * Sets which events are wanted, and waits up to this long for that to hold. Returns whether it
   * does.
   */
  public boolean wantEvents(Interest events, Duration patience) {
    change(terms -> terms.events().equals(events) ? terms : next(terms.copies(), events));
    var deadline = new Deadline(patience);
    while (events.listens() && !wanted.equals(live) && !deadline.hasPassed()) {
      deadline.pause();
    }
    return !events.listens() || !deadline.hasPassed();
  }

  /**
   * Drops all copies and subscribes afresh. A write of ours that may still commit then notifies us
   * like any other.
   */
  public void restart() {
    change(terms -> terms.isEmpty() ? terms : next(terms.copies(), terms.events()));
  }

  @Override
  public void close() {
    synchronized (this) {
      change(terms -> next(Interest.NONE, Interest.NONE));
      closed = true;
      inbox.close();
    }
  }

  void dropCopies() {
    change(terms -> terms.copies().copies() ? next(Interest.NONE, terms.events()) : terms);
  }

  Terms wanted() {
    return wanted;
  }

  boolean isFinished() {
    return closed && published.isEmpty() && confirmed;
  }

  String namespace() {
    return namespace;
  }

  boolean needsPublishing() {
    return !confirmed || !wanted.equals(published);
  }

  Change beginPublishing() {
    Terms terms = wanted;
    confirmed = false;
    earlierWriters = null;
    return new Change(this, terms, listenedBefore && !terms.events().listens());
  }

  /** Takes the namespaces in which the node's earlier row was still there. */
  void endPublishing(Terms terms, Set<String> continued) {
    if (listenedBefore && terms.events().listens() && !continued.contains(namespace)) {
      inbox.noteGap(
          "the database lost its unlogged tables, or this node was away for longer than "
              + Setting.EVENT_RETENTION);
    }
    listenedBefore = terms.events().listens();
    published = terms;
    confirmed = true;
  }

  boolean awaitsWriters() {
    return !needsPublishing() && !published.isEmpty() && !published.equals(live);
  }

  /** Goes live once all the writers are gone that were in flight just after the row was written. */
  void noteWriters(Set<String> inFlight, Lease lease) {
    Set<String> earlier = earlierWriters == null ? new HashSet<>(inFlight) : earlierWriters;
    earlier.retainAll(inFlight);
    earlierWriters = earlier;
    if (earlier.isEmpty()) {
      goLive(published, lease);
    }
  }

  /** Notes that the node's rows are gone. */
  void withdrawn() {
    published = new Terms(Interest.NONE, Interest.NONE, 0);
    confirmed = true;
    listenedBefore = false;
  }

  void deliver(Notification notification) {
    if (notification.kind() == Notification.Kind.EVENTS) {
      inbox.check();
    } else {
      keeper.changed(notification);
    }
  }

  void review() {
    Terms terms = wanted;
    if (terms.events().listens()) {
      inbox.check();
    }
    if (terms.copies().copies() && terms.equals(live) && !keeper.isWorthKeeping()) {
      dropCopies();
    }
  }

  private synchronized void goLive(Terms terms, Lease lease) {
    if (terms.equals(wanted)) {
      if (terms.copies().copies()) {
        keeper.start(lease, terms.incarnation());
      }
      if (terms.events().listens()) {
        inbox.check();
      }
      live = terms;
    }
  }

  private synchronized void change(UnaryOperator<Terms> change) {
    Terms terms = change.apply(wanted);
    if (!closed && !terms.equals(wanted)) {
      keeper.stop();
      wanted = terms;
      feed.wake();
    }
  }

  private Terms next(Interest copies, Interest events) {
    return new Terms(copies, events, feed.nextNumber());
  }
}
