package org.pgjcache.internal.node;

import java.time.Duration;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.LongConsumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.CleanUpMode;
import org.pgjcache.internal.base.BackgroundTask;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.config.Settings;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Session;
import org.pgjcache.internal.store.entry.Change;
import org.pgjcache.internal.store.entry.EncodedEntry;
import org.pgjcache.internal.store.entry.EntryWriter;
import org.pgjcache.internal.store.entry.KeyWrite;
import org.pgjcache.internal.store.entry.Result;
import org.pgjcache.internal.store.entry.SweepStore;
import org.pgjcache.internal.store.feed.HoldingStore;
import org.pgjcache.internal.store.feed.Outbox;

/**
 * Deletes expired rows in the background, whichever node wrote them, and on the same beat has the
 * node report its status. When the node has been idle it stops, lets go of its connections, and
 * wakes only for the next expiry or the next use.
 */
public final class Sweeper {
  static final Change EXPIRE = Change.of(Change.Action.DELETE, Change.Condition.EXPIRED);

  /**
   * Finding the holdings of ended subscriptions takes a look-up for each subscription, and they do
   * little harm.
   */
  private static final int TICKS_A_REAPING = 6;

  private final Database database;
  private final Outbox outbox;
  private final Workers workers;
  private final Settings settings;
  private final Set<Namespace> open;
  private final SweepStore store;
  private final TagSweeper tags;
  private final BackgroundTask ticking;
  private final boolean sweepsByDefault;
  private final Set<String> exempt = ConcurrentHashMap.newKeySet();
  private final AtomicBoolean alarmSet = new AtomicBoolean();
  private volatile boolean used;
  private volatile @Nullable StatusReporter reporter;
  private Deadline untilReaping = new Deadline(Duration.ZERO);
  private long localReads;
  private Deadline idleness = new Deadline(Duration.ZERO);

  Sweeper(
      Database database, Outbox outbox, Workers workers, Settings settings, Set<Namespace> open) {
    this.outbox = outbox;
    this.database = database;
    this.workers = workers;
    this.settings = settings;
    this.open = open;
    this.store = new SweepStore(database);
    this.tags = new TagSweeper(database);
    this.ticking = new BackgroundTask(workers, this::tick);
    this.sweepsByDefault = settings.anyCache().cleanUp() == CleanUpMode.BACKGROUND;
  }

  /**
   * Deletes the expired rows in a scope, reports the running total after each batch, and returns
   * it.
   */
  public long sweep(Session session, SweepStore.Scope scope, LongConsumer progress) {
    return sweep(session, () -> scope, namespace -> true, progress);
  }

  /** Has the node appear under this id in {@code pgjcache nodes}, from the next tick on. */
  void reportAs(long node) {
    reporter = new StatusReporter(node, database, open);
  }

  /** Removes the node's status. It never throws. */
  void stopReporting() {
    StatusReporter status = reporter;
    if (status != null) {
      status.withdraw();
    }
  }

  void noteUse() {
    if (!used) {
      used = true;
      ticking.requestAfter(database.settings().sweepInterval());
    }
  }

  private long sweep(
      Session session,
      Supplier<SweepStore.Scope> scope,
      Predicate<String> allowed,
      LongConsumer progress) {
    long total = 0;
    boolean more = true;
    while (more && !Thread.currentThread().isInterrupted()) {
      long before = total;
      int found = 0;
      for (var expired : store.expired(session, scope.get()).entrySet()) {
        found += expired.getValue().size();
        if (allowed.test(expired.getKey())) {
          total +=
              new EntryWriter(expired.getKey(), 0)
                  .apply(
                      session,
                      0,
                      EXPIRE,
                      KeyWrite.of(
                          EXPIRE, expired.getValue().stream().map(EncodedEntry::of).toList()))
                  .count(Result.Kind.ABSENT);
        }
      }
      progress.accept(total);
      more = found == SweepStore.BATCH && total > before;
    }
    return total;
  }

  private void tick() {
    StatusReporter status = reporter;
    boolean readLocally = hasReadLocally();
    if (used || readLocally || open.stream().anyMatch(Namespace::isListening)) {
      used = false;
      if (status != null) {
        status.noteUse();
      }
      idleness = new Deadline(database.settings().idleTimeout());
    }
    try {
      database.refreshPasswordsIfDue();
      if (!database.isDown()) {
        if (status != null) {
          status.reportIfDue();
        }
        store.reap();
        tidyIfDue();
        sweep(database, this::scope, this::isSweptInBackground, deleted -> {});
        if (idleness.hasPassed()) {
          store.nextExpiry(scope()).ifPresent(this::setAlarm);
        }
      }
    } catch (CacheException e) {
      // Failing has this tried again after a growing pause, which an idle node can do without.
      if (!idleness.hasPassed()) {
        throw e;
      }
    }
    if (idleness.hasPassed()) {
      database.releaseIdleConnections();
    } else {
      ticking.requestAfter(database.settings().sweepInterval());
    }
  }

  private void tidyIfDue() {
    if (untilReaping.hasPassed() || idleness.hasPassed()) {
      outbox.tidy();
      if (!idleness.hasPassed()) {
        tags.request();
      }
      var holdings = new HoldingStore(database);
      boolean more = true;
      while (more && !Thread.currentThread().isInterrupted()) {
        more = holdings.reap();
      }
      untilReaping =
          new Deadline(database.settings().sweepInterval().multipliedBy(TICKS_A_REAPING));
    }
  }

  /** Reads that memory answers are too quick to note their use, so their count is watched. */
  private boolean hasReadLocally() {
    long before = localReads;
    localReads =
        open.stream()
            .map(Namespace::counts)
            .mapToLong(counts -> counts.nearHits() + counts.filterHits())
            .sum();
    return localReads != before;
  }

  private void setAlarm(Duration nextExpiry) {
    if (alarmSet.compareAndSet(false, true)) {
      Duration idle = database.settings().idleTimeout();
      // Capped, so that one far expiry does not keep a later, nearer one from setting the alarm.
      workers.runAfter(
          Collections.max(List.of(idle, Collections.min(List.of(nextExpiry, Duration.ofHours(1))))),
          () -> {
            alarmSet.set(false);
            ticking.requestAfter(database.settings().sweepInterval());
          });
    }
  }

  private SweepStore.Scope scope() {
    Set<String> names = new HashSet<>(sweepsByDefault ? exempt : Set.of());
    for (Namespace namespace : open) {
      if ((namespace.settings().cleanUp() == CleanUpMode.BACKGROUND) == sweepsByDefault) {
        names.remove(namespace.settings().name());
      } else {
        names.add(namespace.settings().name());
      }
    }
    return new SweepStore.Scope(names, !sweepsByDefault);
  }

  /** The settings may speak of a cache that is not open here. */
  private boolean isSweptInBackground(String name) {
    CleanUpMode mode =
        open.stream()
            .map(Namespace::settings)
            .filter(cache -> cache.name().equals(name))
            .findFirst()
            .orElseGet(() -> settings.namespace(name))
            .cleanUp();
    if (mode != CleanUpMode.BACKGROUND) {
      exempt.add(name);
    }
    return mode == CleanUpMode.BACKGROUND;
  }
}
