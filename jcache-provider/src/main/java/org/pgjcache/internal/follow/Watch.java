package org.pgjcache.internal.follow;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.CacheUnavailableException;
import org.pgjcache.internal.base.Backoff;
import org.pgjcache.internal.base.Complaint;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.store.connection.Database;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One node's part in keeping a cache, or some of a region, in step with tables. */
public final class Watch implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Watch.class);

  final Follower follower;
  final Progress progress;
  final Target target;
  final List<Rule> rules;
  private final Drain drain;
  private final Backoff backoff = new Backoff(Duration.ofMillis(50), Duration.ofSeconds(2));
  private final Backoff retries = new Backoff(Duration.ofMillis(50), Duration.ofMillis(500));
  private final Complaint complaint = new Complaint(LOG);
  private volatile Set<Long> sources = Set.of();
  private volatile @Nullable String absence;
  private volatile Set<Key> withheld = Set.of();
  private @Nullable Position position;
  private @Nullable Round latest;
  private Deadline pause = new Deadline(Duration.ZERO);
  private Deadline nextTry = pause;
  private boolean hasNews;
  private boolean isDoomed;
  private boolean isEvictingAll;
  private boolean isDraining;
  private boolean isClosed;

  Watch(Follower follower, Database database, String identity, Target target, List<Rule> rules) {
    this.follower = follower;
    this.target = target;
    this.rules = rules;
    progress = new Progress(database.settings().lease());
    drain = new Drain(database, identity, target, rules, progress::pause);
  }

  /** Returns whether the cache may be served now. It never waits. */
  public boolean isServing() {
    follower.noteUse();
    return progress.isServing();
  }

  /** Does the same, but waits a moment for a watch that is catching up. */
  public boolean mayServe() {
    if (isServing()) {
      return true;
    }
    Deadline grace = progress.grace();
    if (absence == null && !grace.hasPassed()) {
      follower.hurry();
    }
    while (absence == null && !progress.isServing() && !grace.hasPassed()) {
      grace.pause();
    }
    return progress.isServing();
  }

  /**
   * Returns the outdated keys that are not evicted yet, as open transactions have them. Ask once
   * the cache may be served, and before reading from it.
   */
  public Set<Key> withheld() {
    return withheld;
  }

  /** Has the next round try to evict the withheld keys. */
  public synchronized void retry() {
    nextTry = new Deadline(Duration.ZERO);
    follower.noteUse();
  }

  /** Returns the followed tables, as the change log knows them. */
  public Set<Long> sources() {
    return sources;
  }

  /** Returns why the cache is not served. */
  public String trouble() {
    return requireNonNullElse(
        absence, "the changes to the tables that it follows are not evicted yet");
  }

  @Override
  public void close() {
    follower.forget(this);
    progress.stop();
    synchronized (this) {
      isClosed = true;
    }
  }

  /** Returns whether it has evicted all up to these times, or has found by then that it cannot. */
  synchronized boolean hasSettled(long logAt, long surveyAt) {
    if (isClosed || isDoomed || isEvictingAll) {
      return isClosed;
    }
    return progress.hasReached(logAt, surveyAt)
        || (position != null
            && position.snapshot() == null
            && position.catalog().askedAt() - surveyAt >= 0);
  }

  synchronized boolean isClosed() {
    return isClosed;
  }

  boolean isAbsent() {
    return absence != null;
  }

  boolean sharesATableWith(Watch other) {
    return !Collections.disjoint(sources, other.sources);
  }

  /** Has everything evicted once more. */
  synchronized void doom() {
    isDoomed = true;
    settle();
  }

  synchronized void note(Round round) {
    if (round.catalog().covers(rules)) {
      latest = round;
      hasNews |= round.followsGap() || !Collections.disjoint(sources, round.glance().changed());
      sources = position == null ? round.catalog().sources(rules) : sources;
      settle();
    }
  }

  /** Most rounds find nothing, and cost a watch no statement of its own. */
  private synchronized void settle() {
    Round round = latest;
    if (round == null || isDraining || isClosed || !pause.hasPassed()) {
      return;
    }
    if (hasNews
        || isDoomed
        || (!withheld.isEmpty() && nextTry.hasPassed())
        || position == null
        || position.isUpsetBy(
            round.glance().generation(), round.glance().snapshot(), round.catalog(), rules)) {
      isDraining = true;
      follower.schedule(this::drain);
    } else {
      position = position.past(round);
      advance(round.askedAt(), position);
    }
  }

  private void drain() {
    Position reached = null;
    long asked = 0;
    try {
      Position from;
      Round round;
      Drain.Extent extent;
      synchronized (this) {
        from = position;
        round = requireNonNull(latest);
        extent = isDoomed ? Drain.Extent.EVERYTHING : Drain.Extent.CHANGES;
        isEvictingAll = isDoomed;
        hasNews = false;
        isDoomed = false;
        asked = System.nanoTime();
      }
      reached = pass(from, round, extent);
    } catch (CacheException e) {
      if (!(e instanceof CacheUnavailableException)
          && !progress.isServing()
          && !Thread.currentThread().isInterrupted()) {
        complaint.make(
            Messages.inCache(target.namespace(), "reads miss for now, as " + e.getMessage()));
      }
    } finally {
      finish(reached, asked);
    }
  }

  private Position pass(@Nullable Position from, Round round, Drain.Extent extent) {
    Position reached = drain.run(from, round, extent);
    absence = reached.catalog().absence(rules).orElse(null);
    if (absence != null) {
      progress.pause();
      // A first trigger is being made just now.
      if (from != null
          || rules.stream()
              .anyMatch(
                  rule -> reached.catalog().of(rule).obstacleFor(rule.columns()).isPresent())) {
        complaint.make(Messages.inCache(target.namespace(), "nothing is served while " + absence));
      }
    } else if (complaint.withdraw()) {
      LOG.info(Messages.inCache(target.namespace(), "it follows its tables again"));
    }
    if (from != null
        && from.snapshot() != null
        && from.isUpsetBy(
            reached.generation(),
            requireNonNullElse(reached.snapshot(), from.snapshot()),
            reached.catalog(),
            rules)) {
      Siblings.of(this).stream().filter(sibling -> sibling.target.isDerived()).forEach(Watch::doom);
    }
    return reached;
  }

  private synchronized void finish(@Nullable Position reached, long asked) {
    isDraining = false;
    isDoomed |= isEvictingAll && reached == null;
    isEvictingAll = false;
    if (reached == null) {
      hasNews = true;
      pause = new Deadline(backoff.next());
      return;
    }
    withheld = reached.withheld();
    backoff.reset();
    if (withheld.isEmpty()) {
      retries.reset();
    } else {
      nextTry = new Deadline(retries.next());
    }
    Set<Long> now = reached.catalog().sources(rules);
    hasNews |= !now.equals(sources);
    sources = now;
    position = reached;
    progress.noteLag();
    advance(asked, reached);
    if (isDoomed || requireNonNull(latest).askedAt() - asked > 0) {
      settle();
    }
  }

  private void advance(long logAt, Position at) {
    if (at.snapshot() != null && !isClosed) {
      progress.advance(logAt, at.catalog().askedAt());
    }
  }
}
