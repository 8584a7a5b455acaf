package org.pgjcache.internal.feed;

import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import javax.cache.CacheException;
import org.pgjcache.internal.base.Counts;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Patience;
import org.pgjcache.internal.base.Throttle;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.store.entry.Ticket;
import org.pgjcache.internal.store.feed.AckStore;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Makes a writer wait until other nodes have heard of its write. It holds no connection between
 * looks.
 */
public final class Acknowledgements {
  private static final Logger LOG = LoggerFactory.getLogger(Acknowledgements.class);

  private static final long LATEST_FIRST_LOOK_NANOS = 5_000_000;

  /**
   * A node shows only its latest acknowledgements. A wait this long may be for one that it has
   * taken back, and takes a later ticket to end, or for a node that is dead.
   */
  private static final long NUDGE_NANOS = 20_000_000;

  /** A writer that came later than this says nothing about how long nodes take. */
  private static final long PROMPT_NANOS = 200_000;

  private final CacheSettings cache;
  private final AckStore store;
  private final Counts counts;
  private final Map<Ticket, CompletableFuture<Boolean>> awaited = new ConcurrentHashMap<>();
  private final Throttle lapses = new Throttle();
  private final Throttle warnings = new Throttle();

  /**
   * A look that comes too early is wasted, and delays the very acknowledgement. This settles where
   * four in five succeed.
   */
  private volatile long firstLookNanos = 100_000;

  public Acknowledgements(CacheSettings cache, AckStore store, Counts counts) {
    this.cache = cache;
    this.store = store;
    this.counts = counts;
  }

  public void await(Ticket ticket) {
    long start = System.nanoTime();
    // Writes that shared a statement share its ticket, and one of them looks for all.
    var looking = new CompletableFuture<Boolean>();
    CompletableFuture<Boolean> earlier = awaited.putIfAbsent(ticket, looking);
    if (earlier == null || !earlier.join()) {
      try {
        awaitCopies(ticket);
        looking.complete(true);
      } finally {
        looking.complete(false);
        awaited.remove(ticket, looking);
      }
    }
    if (ticket.lastEvent() != 0 && !EventInbox.isDelivering()) {
      awaitListeners(ticket);
    }
    counts.acknowledgements().addSince(start);
  }

  /**
   * Never gives up early, not even when interrupted. One lease after the commit, a node either has
   * had a heartbeat back that queued behind our notification, or has stopped serving.
   */
  private void awaitCopies(Ticket ticket) {
    if (!ticket.awaited().isEmpty()) {
      new Wait(ticket).run();
    }
  }

  /** One writer's wait for the nodes that may have copies. */
  private final class Wait {
    private final Ticket ticket;
    private final Deadline deadline;
    private List<Ticket.Awaited> unheard;
    private List<Long> silent = List.of();
    private long horizon = Long.MAX_VALUE;
    private boolean nudged;

    Wait(Ticket ticket) {
      this.ticket = ticket;
      deadline = new Deadline(ticket.longestLease());
      unheard = ticket.awaited();
    }

    void run() {
      var patience = new Patience(deadline, deadline);
      boolean hasReceipts = unheard.stream().allMatch(node -> node.receipt() != 0);
      long early = ticket.issuedNanos() + firstLookNanos - System.nanoTime();
      boolean timed = early > 0 || System.nanoTime() - ticket.issuedNanos() < PROMPT_NANOS;
      boolean interrupted = false;
      LockSupport.parkNanos(early);
      while (!deadline.hasPassed()) {
        // With an interrupt pending, no look could succeed.
        interrupted |= Thread.interrupted();
        try {
          unheard =
              patience.during(hasReceipts && !isLate() ? this::lookAtReceipts : this::lookAtRows);
          if (timed) {
            timed = false;
            adapt(unheard.isEmpty());
          }
        } catch (CacheException e) {
          LOG.debug("Cannot see acknowledgements; the lease bounds the wait", e);
        }
        if (unheard.isEmpty()) {
          break;
        }
        deadline.pause();
      }
      warnOf(silent);
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }

    private boolean isLate() {
      return deadline.elapsedNanos() > NUDGE_NANOS;
    }

    private List<Ticket.Awaited> lookAtReceipts() {
      return store.missing(unheard, deadline);
    }

    /** A nudge helps only after a look, which sets the horizon that its ticket lies beyond. */
    private List<Ticket.Awaited> lookAtRows() {
      AckStore.Look look = store.look(ticket, unheard, horizon);
      silent = look.silent();
      horizon = Math.min(horizon, look.horizon());
      if (look.pending() && isLate() && !nudged) {
        nudged = true;
        store.nudge(unheard);
      }
      return look.pending() ? unheard : List.of();
    }
  }

  private void warnOf(List<Long> silent) {
    if (!silent.isEmpty() && lapses.allows()) {
      store.describeLater(
          silent,
          nodes ->
              LOG.warn(
                  cache.say(
                      "a write waited out the lease of "
                          + nodes
                          + ", which did not acknowledge it. It may be dead, paused or cut off; see: pgjcache nodes")));
    }
  }

  private void adapt(boolean firstLookSufficed) {
    long waited = firstLookNanos;
    firstLookNanos =
        firstLookSufficed
            ? waited - waited / 16
            : Math.min(waited + waited / 4 + 1000, LATEST_FIRST_LOOK_NANOS);
  }

  private void awaitListeners(Ticket ticket) {
    var deadline = new Deadline(cache.listenerTimeout());
    try {
      while (Patience.forLocks(deadline, () -> store.hasUndeliveredEvents(cache.name(), ticket))) {
        if (deadline.hasPassed()) {
          if (warnings.allows()) {
            LOG.warn(
                cache.say(
                    "a synchronous listener took longer than "
                        + Setting.LISTENER_TIMEOUT
                        + "; the write returns without it"));
          }
          return;
        }
        deadline.pause();
      }
    } catch (CacheException e) {
      LOG.debug("Cannot see whether listeners have finished", e);
    }
  }
}
