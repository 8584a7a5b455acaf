package org.pgjcache.internal.follow;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantLock;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.BackgroundTask;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.follow.ChangeLog;
import org.pgjcache.internal.store.follow.Snapshot;
import org.pgjcache.internal.store.follow.TriggerStore;

/**
 * Polls the change log for all of a node's watches at once. A trigger cannot notify, since that
 * would make the application's commits queue. While no followed cache is read it sleeps, and none
 * is served.
 */
public final class Follower implements AutoCloseable {
  /** It leaves most of the promised 100 ms to the eviction. */
  private static final Duration INTERVAL = Duration.ofMillis(25);

  private static final Duration LONGEST_BETWEEN_SURVEYS = Duration.ofMillis(500);

  private final Database database;
  private final ChangeLog log;
  private final Triggers triggers;
  private final Trimmer trimmer;
  private final Drains drains;
  private final BackgroundTask polling;
  private final BackgroundTask hurrying;
  private final ReentrantLock inRound = new ReentrantLock();
  private final Set<Watch> watches = ConcurrentHashMap.newKeySet();
  private final AtomicBoolean wantsSurvey = new AtomicBoolean();
  private final AtomicBoolean wantsLosses = new AtomicBoolean();
  private volatile @Nullable Round last;
  private volatile boolean isAllowed;
  private volatile boolean used;
  private volatile boolean asleep = true;
  private Deadline idleness = new Deadline(Duration.ZERO);

  public Follower(Database database) {
    this.database = database;
    log = new ChangeLog(database);
    triggers = new Triggers(database, this::wantSurvey);
    trimmer = new Trimmer(database);
    drains = new Drains(database.workers(), Math.max(2, database.settings().poolSize() / 2));
    polling = new BackgroundTask(database.workers(), this::poll);
    hurrying = new BackgroundTask(database.workers(), this::round);
  }

  /**
   * Begins to follow tables, in the background.
   *
   * @param identity the same for the watches, on any node, that map rows to the same keys
   */
  public Watch watch(String identity, Target target, List<Rule> rules) {
    var watch = new Watch(this, database, identity, target, rules);
    watches.add(watch);
    Siblings.add(this);
    wantSurvey();
    return watch;
  }

  /** Makes the triggers that these rules need, or throws if a table cannot be followed. */
  public void require(List<Rule> rules) {
    checkAllowed();
    triggers.require(rules);
  }

  /** Waits a while for new watches, so that the first reads are cached. */
  public void awaitStart(List<Watch> fresh) {
    var unused = CatchUp.await(fresh, new Deadline(database.settings().connectTimeout()));
  }

  /** Waits until no node serves what has been changed so far, or throws. */
  public void awaitPropagation(List<Watch> some) {
    CatchUp.thoroughly(
        some, database.settings().statementTimeout().plus(database.settings().lease()));
  }

  public List<Watch> watches() {
    return List.copyOf(watches);
  }

  @Override
  public void close() {
    Siblings.remove(this);
    watches.forEach(Watch::close);
  }

  void noteUse() {
    if (!used) {
      used = true;
    }
    if (asleep) {
      asleep = false;
      wantSurvey();
      polling.request();
    }
  }

  /** Has a round begin at once. */
  void hurry() {
    noteUse();
    hurrying.request();
  }

  void wantSurvey() {
    wantsSurvey.set(true);
  }

  /**
   * Has the next round look for changes that could not be logged, which is cheaper than a survey.
   */
  void wantLosses() {
    wantsLosses.set(true);
  }

  /** Returns a round that began after this time, unless the deadline comes first. */
  Optional<Round> awaitRound(long after, Deadline deadline) {
    while (true) {
      Optional<Round> round = Optional.ofNullable(last).filter(done -> done.askedAt() - after >= 0);
      if (round.isPresent() || deadline.hasPassed() || watches.isEmpty()) {
        return round;
      }
      deadline.pause();
    }
  }

  void schedule(Runnable drain) {
    drains.add(drain);
  }

  void forget(Watch watch) {
    watches.remove(watch);
  }

  private void checkAllowed() {
    if (!isAllowed) {
      new TriggerStore(database)
          .obstacle()
          .ifPresent(
              why -> {
                throw new CacheException("No table can be followed, because " + why);
              });
      isAllowed = true;
    }
  }

  private void poll() {
    if (used) {
      used = false;
      idleness = new Deadline(database.settings().idleTimeout());
    }
    if (idleness.hasPassed() || watches.isEmpty()) {
      asleep = true;
      watches.forEach(watch -> watch.progress.stop());
      return;
    }
    round();
    polling.requestAfter(INTERVAL);
  }

  private void round() {
    inRound.lock();
    try {
      if (!watches.isEmpty()) {
        checkAllowed();
        Round round = look(System.nanoTime(), last);
        watches.forEach(watch -> watch.note(round));
        last = round;
        trimmer.note(round.glance());
      }
    } catch (RuntimeException | Error e) {
      wantSurvey();
      throw e;
    } finally {
      inRound.unlock();
    }
  }

  private Round look(long asked, @Nullable Round before) {
    boolean checksLosses = wantsLosses.getAndSet(false);
    long surveysEvery =
        Math.min(LONGEST_BETWEEN_SURVEYS.toNanos(), database.settings().lease().toNanos() / 4);
    Catalog catalog =
        wantsSurvey.getAndSet(false)
                || before == null
                || asked - before.catalog().askedAt() > surveysEvery
            ? survey()
            : before.catalog();
    Snapshot since = before == null ? null : before.glance().snapshot();
    ChangeLog.Glance glance =
        log.glance(since, checksLosses ? catalog.lossCounters() : new long[0]);
    if (checksLosses && glance.losses() != catalog.losses()) {
      catalog = survey();
    }
    if (glance.generation().isEmpty()) {
      log.begin();
      glance = log.glance(since, new long[0]);
    }
    boolean followsGap =
        before == null
            || System.nanoTime() - before.askedAt() > Trimmer.INTERVAL.toNanos() / 10 * 9;
    return new Round(asked, glance, catalog, followsGap);
  }

  private Catalog survey() {
    List<Rule> rules = watches.stream().flatMap(watch -> watch.rules.stream()).toList();
    Catalog catalog = Catalog.survey(new TriggerStore(database), rules);
    triggers.mendSoon(rules, catalog);
    return catalog;
  }
}
