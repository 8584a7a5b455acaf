package org.pgjcache.internal.near;

import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.StampedLock;
import java.util.function.Supplier;
import org.pgjcache.internal.base.Hashes;

/**
 * A cuckoo filter over 64-bit hashes (Fan et al., 2014): each item's fingerprint sits in one of two
 * buckets of four slots. A bucket's partner is computed by subtraction, so the number of buckets
 * need not be a power of two.
 */
public final class CuckooTable {
  private static final int BUCKET = 4;
  private static final int MOST_KICKS = 500;

  /** Insertion starts to fail near 95% full; this leaves a margin. */
  private static final double PLANNED_LOAD = 0.9;

  /** With fewer bits a bucket has too few partners for a large table to fill. */
  private static final int FEWEST_BITS = 8;

  /** What {@link #addIfAbsent} did. */
  public enum Insertion {
    PRESENT,
    ADDED,
    FULL
  }

  private final int buckets;
  private final int bits;
  private final long mask;
  private final long[] words;
  private final StampedLock lock = new StampedLock();
  private final AtomicLong count = new AtomicLong();

  public CuckooTable(long capacity, double falsePositiveRate) {
    if (capacity < 1 || capacity > 1_000_000_000) {
      throw new IllegalArgumentException("capacity must be from 1 to a billion, not " + capacity);
    }
    if (!(falsePositiveRate >= 2e-9 && falsePositiveRate < 1)) {
      throw new IllegalArgumentException(
          "falsePositiveRate must be from 2e-9 to below 1, not " + falsePositiveRate);
    }
    bits = bitsFor(falsePositiveRate);
    buckets = bucketsFor(capacity);
    mask = (1L << bits) - 1;
    words = new long[wordsFor(buckets, bits)];
  }

  /** Returns the {@link #sizeInBytes} that such a table would have. */
  static long bytesFor(long capacity, double falsePositiveRate) {
    return (long) wordsFor(bucketsFor(capacity), bitsFor(falsePositiveRate)) * Long.BYTES;
  }

  /** A lookup compares against two buckets. */
  private static int bitsFor(double falsePositiveRate) {
    return Math.max(
        FEWEST_BITS, (int) Math.ceil(Math.log(2 * BUCKET / falsePositiveRate + 1) / Math.log(2)));
  }

  /** Small tables fill unevenly, and get spare buckets. */
  private static int bucketsFor(long capacity) {
    return (int) Math.ceil((double) capacity / PLANNED_LOAD / BUCKET) + 8;
  }

  private static int wordsFor(int buckets, int bits) {
    return (int) ((long) buckets * BUCKET * bits / Long.SIZE) + 2;
  }

  public boolean mightContain(long hash) {
    long stamp = lock.tryOptimisticRead();
    boolean found = slotOf(hash) >= 0;
    if (lock.validate(stamp)) {
      return found;
    }
    stamp = lock.readLock();
    try {
      return slotOf(hash) >= 0;
    } finally {
      lock.unlockRead(stamp);
    }
  }

  public boolean add(long hash) {
    return exclusively(() -> insert(hash));
  }

  public Insertion addIfAbsent(long hash) {
    return exclusively(
        () ->
            slotOf(hash) >= 0
                ? Insertion.PRESENT
                : insert(hash) ? Insertion.ADDED : Insertion.FULL);
  }

  public boolean remove(long hash) {
    return exclusively(
        () -> {
          long slot = slotOf(hash);
          if (slot >= 0) {
            swap(slot, 0);
            count.decrementAndGet();
          }
          return slot >= 0;
        });
  }

  public void clear() {
    exclusively(
        () -> {
          Arrays.fill(words, 0);
          return count.getAndSet(0);
        });
  }

  public long count() {
    return count.get();
  }

  public long slots() {
    return (long) buckets * BUCKET;
  }

  public long sizeInBytes() {
    return (long) words.length * Long.BYTES;
  }

  private <T> T exclusively(Supplier<T> change) {
    long stamp = lock.writeLock();
    try {
      return change.get();
    } finally {
      lock.unlockWrite(stamp);
    }
  }

  private boolean insert(long hash) {
    long homeless = fingerprint(hash);
    int bucket = reduce(hash);
    if (settle(bucket, homeless) || settle(partner(bucket, homeless), homeless)) {
      return true;
    }
    var path = new long[MOST_KICKS];
    for (int kick = 0; kick < MOST_KICKS; kick++) {
      path[kick] = (long) bucket * BUCKET + ThreadLocalRandom.current().nextInt(BUCKET);
      homeless = swap(path[kick], homeless);
      bucket = partner(bucket, homeless);
      if (settle(bucket, homeless)) {
        return true;
      }
    }
    // Undo every kick, so that the item left without a slot is the new one.
    for (int kick = MOST_KICKS - 1; kick >= 0; kick--) {
      homeless = swap(path[kick], homeless);
    }
    return false;
  }

  private boolean settle(int bucket, long fingerprint) {
    long free = find(bucket, 0);
    if (free >= 0) {
      swap(free, fingerprint);
      count.incrementAndGet();
    }
    return free >= 0;
  }

  private long slotOf(long hash) {
    long fingerprint = fingerprint(hash);
    int bucket = reduce(hash);
    long slot = find(bucket, fingerprint);
    return slot >= 0 ? slot : find(partner(bucket, fingerprint), fingerprint);
  }

  private long find(int bucket, long fingerprint) {
    long first = (long) bucket * BUCKET;
    for (long slot = first; slot < first + BUCKET; slot++) {
      if (read(slot) == fingerprint) {
        return slot;
      }
    }
    return -1;
  }

  /** Never zero, which marks a free slot. */
  private long fingerprint(long hash) {
    return 1 + (((hash & 0xFFFFFFFFL) * mask) >>> 32);
  }

  private int reduce(long hash) {
    return (int) (((hash >>> 32) * buckets) >>> 32);
  }

  private int partner(int bucket, long fingerprint) {
    int partner = reduce(Hashes.scramble(fingerprint)) - bucket;
    return partner < 0 ? partner + buckets : partner;
  }

  private long read(long slot) {
    int word = (int) ((slot * bits) >>> 6);
    int shift = (int) ((slot * bits) & 63);
    return ((words[word] >>> shift) | (words[word + 1] << 1 << (63 - shift))) & mask;
  }

  private long swap(long slot, long fingerprint) {
    long old = read(slot);
    int word = (int) ((slot * bits) >>> 6);
    int shift = (int) ((slot * bits) & 63);
    words[word] ^= (old ^ fingerprint) << shift;
    words[word + 1] ^= (old ^ fingerprint) >>> 1 >>> (63 - shift);
    return old;
  }
}
