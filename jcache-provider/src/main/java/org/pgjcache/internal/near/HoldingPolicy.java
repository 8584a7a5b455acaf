package org.pgjcache.internal.near;

import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.near.Sightings.Sighting;

/**
 * Decides, key by key, whether copies earn what they cost other nodes' writes.
 *
 * <p>A key earns a credit for each read that a copy answers, or would have answered, and loses
 * several for each write by another node. A key that is new is held on trust, as long as the
 * cache's holdings have lately paid. Threads race for the numbers here, which at worst misjudges a
 * key.
 */
final class HoldingPolicy {
  /** Notifying a node and waiting for it costs about as much as this many reads of the table. */
  static final int WRITE = 8;

  /** So does making a holding and withdrawing it. */
  private static final int HOLDING = 2;

  /** What a key must have earned to be held without trust. */
  private static final int EARNED = 3;

  /** A key that is in this much debt is given up even on trust. */
  private static final int DEBT = -2 * WRITE;

  /** Without trust, a debt can grow so deep that a chance run of reads does not pay it off. */
  private static final int DEEP_DEBT = -100;

  private static final int LOSS_OF_TRUST = -128;
  private static final int LARGEST_BALANCE = 512;

  /**
   * After this many more first reads of absent keys than of present ones, first reads hold nothing.
   */
  private static final int MOSTLY_ABSENT = 32;

  private final Sightings sightings;

  /** Keeps the same key of two caches apart. */
  private final long salt = ThreadLocalRandom.current().nextLong();

  private volatile int balance;
  private volatile int absences;

  HoldingPolicy(Sightings sightings) {
    this.sightings = sightings;
  }

  /** Returns whether the next read of a key that is not held should hold it. */
  boolean wants(long hash) {
    Sighting seen = sightings.find(hash + salt);
    return seen == null
        ? trusts() && absences < MOSTLY_ABSENT
        : seen.version() != Sightings.ABSENT && seen.credit() >= (trusts() ? 0 : EARNED);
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
    } else {
      credit =
          seen.version() == version
              ? Math.min(seen.credit() + 1, EARNED)
              : Math.max(
                  seen.credit() - WRITE, trusts() ? Math.min(seen.credit(), DEBT) : DEEP_DEBT);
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
    int credit = copy.credit() - WRITE;
    if (credit > (trusts() ? DEBT : -1)) {
      return Copy.vacant(copy.key()).under(copy.holding(), credit);
    }
    add(-WRITE);
    sightings.note(hash + salt, Sightings.OWN, trusts() ? DEBT : DEEP_DEBT / 2);
    return null;
  }

  /** Counts what a holding has brought in, given its last copy. */
  void noteEnd(Copy last) {
    add(last.credit() - HOLDING);
  }

  /** Lets the past fade, to about half in three seconds. */
  void review() {
    int before = balance;
    balance = before - before / 16;
  }

  private boolean trusts() {
    return balance > LOSS_OF_TRUST;
  }

  private void add(int amount) {
    int before = balance;
    balance = Math.max(-LARGEST_BALANCE, Math.min(LARGEST_BALANCE, before + amount));
  }
}
