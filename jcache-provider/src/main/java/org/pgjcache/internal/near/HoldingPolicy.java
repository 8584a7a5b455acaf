package org.pgjcache.internal.near;

import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.near.Sightings.Sighting;

/**
 * Decides, key by key, whether copies earn what they cost other nodes' writes.
 *
 * <p>A key earns a credit for each read that a copy answers, or would have answered, and loses
 * several for each write by another node. A key that is new is held on trust, unless the cache's
 * holdings have lately been outdated or evicted before they paid. Threads race for the numbers
 * here, which at worst misjudges a key.
 */
final class HoldingPolicy {
  /**
   * What notifying a node and waiting for it costs a busy server, in reads that share statements.
   */
  static final int WRITE_WHEN_BUSY = 8;

  /**
   * While writes are few, they burden nobody but their callers, who wait about as long as for this
   * many reads.
   */
  static final int WRITE_WHEN_CALM = 2;

  /**
   * A cache is busy once this many writes by other nodes are seen between two reviews, and for some
   * reviews more.
   */
  private static final int BUSY = 50;

  private static final int BUSY_REVIEWS = 20;

  /** What making a holding and withdrawing it costs. */
  private static final int HOLDING = 2;

  /** What a key must have earned to be held without trust. */
  private static final int EARNED = 2;

  /**
   * A key that owes this many writes is given up. It is enough to outlast a chance run of writes.
   */
  private static final int MOST_WRITES_OWED = 3;

  /**
   * Where writes outweigh reads, a debt can grow so deep that a chance run of reads does not pay it
   * off.
   */
  private static final int DEEP_DEBT = -100;

  /**
   * After this many more first reads of absent keys than of present ones, first reads hold nothing.
   */
  private static final int MOSTLY_ABSENT = 32;

  /** What some holdings have lately brought in, less what they cost. */
  private static final class Balance {
    private static final int IN_THE_RED = -128;
    private static final int LARGEST = 512;

    private volatile int credits;

    boolean isInTheRed() {
      return credits <= IN_THE_RED;
    }

    void add(int amount) {
      int before = credits;
      credits = Math.max(-LARGEST, Math.min(LARGEST, before + amount));
    }

    void fade() {
      add(-credits / 16);
    }
  }

  private final Sightings sightings;
  private final Balance outdated = new Balance();
  private final Balance ended = new Balance();

  /** Keeps the same key of two caches apart. */
  private final long salt = ThreadLocalRandom.current().nextLong();

  private volatile int absences;
  private volatile int writesSeen;
  private volatile int busyReviews;

  HoldingPolicy(Sightings sightings) {
    this.sightings = sightings;
  }

  /** Returns whether the next read of a key that is not held should hold it. */
  boolean wants(long hash) {
    boolean trusts = !outdated.isInTheRed() && !ended.isInTheRed();
    Sighting seen = sightings.find(hash + salt);
    return seen == null
        ? trusts && absences < MOSTLY_ABSENT
        : seen.version() != Sightings.ABSENT
            && seen.credit() >= (trusts ? 0 : outdated.isInTheRed() ? writeCost() : EARNED);
  }

  /**
   * Notes a read of a key that was not held, which found this version or {@link Sightings#ABSENT}.
   */
  void noteRead(long hash, int version) {
    Sighting seen = sightings.find(hash + salt);
    int credit = 0;
    if (seen == null) {
      int before = absences;
      absences =
          version == Sightings.ABSENT
              ? Math.min(before + 1, 2 * MOSTLY_ABSENT)
              : Math.max(before - 4, 0);
    } else if (seen.version() == Sightings.ABSENT || seen.version() == Sightings.OWN) {
      credit = seen.credit();
    } else if (seen.version() == version) {
      credit = Math.min(seen.credit() + 1, WRITE_WHEN_BUSY);
    } else {
      noteWrite();
      int most =
          isBusy() && outdated.isInTheRed() ? DEEP_DEBT : Math.min(seen.credit(), debtLimit());
      credit = Math.max(seen.credit() - writeCost(), most);
    }
    sightings.note(hash + salt, version, credit);
  }

  /**
   * Notes that this node has written a key that it does not hold, which costs other nodes nothing.
   */
  void noteOwnWrite(long hash) {
    Sighting seen = sightings.find(hash + salt);
    if (seen != null) {
      sightings.note(hash + salt, Sightings.OWN, seen.credit());
    }
  }

  /**
   * Charges a held key for another node's write. Returns the vacant copy that takes its place, or
   * null to give it up.
   */
  @Nullable Copy outdate(long hash, Copy copy) {
    noteWrite();
    outdated.add(copy.reads() - writeCost());
    int credit = copy.credit() - writeCost();
    if (credit > debtLimit()) {
      return Copy.vacant(copy.key()).under(copy.holding(), credit);
    }
    sightings.note(hash + salt, Sightings.OWN, credit);
    return null;
  }

  /** Counts what a holding has brought in, given its last copy. */
  void noteEnd(Copy last) {
    ended.add(Math.max(0, last.credit()) - HOLDING);
  }

  /** Lets the past fade, to about half in three seconds. */
  void review() {
    outdated.fade();
    ended.fade();
    int left = busyReviews;
    busyReviews = writesSeen >= BUSY ? BUSY_REVIEWS : Math.max(0, left - 1);
    writesSeen = 0;
  }

  boolean isBusy() {
    return busyReviews > 0;
  }

  private int writeCost() {
    return isBusy() ? WRITE_WHEN_BUSY : WRITE_WHEN_CALM;
  }

  private int debtLimit() {
    return -MOST_WRITES_OWED * writeCost();
  }

  private void noteWrite() {
    int before = writesSeen;
    writesSeen = before + 1;
  }
}
