package org.pgjcache.internal.near;

import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.near.Sightings.Sighting;

/**
 * Decides, key by key, whether copies earn what they cost other nodes' writes.
 *
 * <p>A key earns a credit for each read that a copy answers, or would have answered, and loses
 * several for each write by another node. A key that is new is held on trust, unless the cache's
 * writes outweigh its reads, or its holdings have lately been outdated or evicted before they paid.
 * What is learnt here outlasts a subscription. Threads race for the numbers, which at worst
 * misjudges a key.
 */
final class HoldingPolicy {
  /**
   * What notifying a node and waiting for it costs a busy server, in reads that share statements.
   */
  private static final int WRITE_WHEN_BUSY = 8;

  /**
   * While writes are few, they burden nobody but their callers, who wait about as long as for this
   * many reads.
   */
  static final int WRITE_WHEN_CALM = 2;

  /**
   * A cache is busy once this many writes by other nodes are seen between two reviews, and for some
   * reviews more.
   */
  private static final int BUSY = 12;

  private static final int BUSY_REVIEWS = 20;

  /** What making a holding and withdrawing it costs. */
  private static final int HOLDING = 2;

  /** What a key must have earned to be held without trust. */
  private static final int EARNED = 2;

  /**
   * A trusted key is given up once it owes this many writes. Where writes outweigh reads, a key
   * must instead have saved up for as many before it is held. Chance seldom does either.
   */
  private static final int TELLING_WRITES = 3;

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

  private volatile boolean outweighed;

  /** Reads of keys that are not held, which found no sign of a write. */
  private volatile int quietReads;

  // Only the feed's thread touches these.
  private long charged;
  private long hitsBefore;
  private long recentReads;
  private long recentWrites;

  HoldingPolicy(Sightings sightings) {
    this.sightings = sightings;
  }

  /** Returns whether the next read of a key that is not held should hold it. */
  boolean wants(long hash) {
    boolean trusts = !outweighed && !outdated.isInTheRed() && !ended.isInTheRed();
    Sighting seen = sightings.find(hash + salt);
    return seen == null
        ? trusts && absences < MOSTLY_ABSENT
        : seen.version() != Sightings.ABSENT
            && seen.credit()
                >= (trusts
                    ? 0
                    : outweighed ? tellingCredit() : outdated.isInTheRed() ? writeCost() : EARNED);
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
      credit = Math.min(seen.credit() + 1, tellingCredit());
    } else {
      noteWrite();
      sightings.note(hash + salt, version, Math.max(seen.credit() - writeCost(), -tellingCredit()));
      return;
    }
    int reads = quietReads;
    quietReads = reads + 1;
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
    charged += writeCost();
    outdated.add(copy.reads() - writeCost());
    int credit = copy.credit() - writeCost();
    if (credit > (outweighed ? 0 : -tellingCredit())) {
      return Copy.vacant(copy.key()).under(copy.holding(), credit);
    }
    sightings.note(hash + salt, Sightings.OWN, credit);
    return null;
  }

  /** Counts what a holding has brought in, given its last copy. */
  void noteEnd(Copy last) {
    ended.add(Math.max(0, last.credit()) - HOLDING);
  }

  /**
   * Lets the past fade, and weighs the cache's traffic, given all the hits that it has had so far.
   */
  void review(long hits) {
    outdated.fade();
    ended.fade();
    int left = busyReviews;
    busyReviews = writesSeen >= BUSY ? BUSY_REVIEWS : Math.max(0, left - 1);
    recentReads = recentReads * 3 / 4 + quietReads + hits - hitsBefore;
    recentWrites = recentWrites * 3 / 4 + writesSeen;
    hitsBefore = hits;
    quietReads = 0;
    writesSeen = 0;
    // Once keys are not held, some of their writes go unseen.
    long cost = recentWrites * WRITE_WHEN_BUSY;
    outweighed =
        isBusy() && recentWrites >= BUSY && (outweighed ? cost * 3 / 2 : cost) > recentReads;
  }

  /** Returns what held keys have cost other nodes' writes so far, in reads. */
  long charged() {
    return charged;
  }

  /**
   * Returns whether other nodes are still writing, and so much that holding every key would cost
   * more than it saved.
   */
  boolean isOutweighed() {
    return outweighed && busyReviews == BUSY_REVIEWS;
  }

  private boolean isBusy() {
    return busyReviews > 0;
  }

  private int writeCost() {
    return isBusy() ? WRITE_WHEN_BUSY : WRITE_WHEN_CALM;
  }

  private int tellingCredit() {
    return TELLING_WRITES * writeCost();
  }

  private void noteWrite() {
    int before = writesSeen;
    writesSeen = before + 1;
  }
}
