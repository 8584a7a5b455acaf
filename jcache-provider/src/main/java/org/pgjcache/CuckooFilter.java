package org.pgjcache;

import static java.nio.charset.StandardCharsets.UTF_8;

import org.pgjcache.internal.base.Hashes;
import org.pgjcache.internal.near.CuckooTable;

/**
 * A set in little memory that may claim to hold what it does not, but never denies what it holds,
 * and that supports removal. It is thread-safe. A string is the same item as its UTF-8 bytes.
 */
public final class CuckooFilter {
  private final CuckooTable table;
  private final long capacity;

  /**
   * Creates an empty filter.
   *
   * @param capacity how many items it must have room for, up to a billion
   * @param falsePositiveRate how often, when full, it may claim an item it lacks: from 2e-9 to
   *     below 1
   */
  public CuckooFilter(long capacity, double falsePositiveRate) {
    this.table = new CuckooTable(capacity, falsePositiveRate);
    this.capacity = capacity;
  }

  /**
   * Adds one occurrence of the item. Returns false, and forgets nothing, if there is no room; one
   * item has room for at most eight.
   */
  public boolean add(byte[] item) {
    return table.add(Hashes.of(item));
  }

  /** See {@link #add(byte[])}. */
  public boolean add(String item) {
    return add(item.getBytes(UTF_8));
  }

  /** Returns false only if the item is certainly absent. */
  public boolean mightContain(byte[] item) {
    return table.mightContain(Hashes.of(item));
  }

  /** See {@link #mightContain(byte[])}. */
  public boolean mightContain(String item) {
    return mightContain(item.getBytes(UTF_8));
  }

  /**
   * Atomically adds the item unless it might be there, and returns whether it might have been.
   *
   * @throws IllegalStateException if it is absent and the filter is full
   */
  public boolean testAndAdd(byte[] item) {
    return switch (table.addIfAbsent(Hashes.of(item))) {
      case PRESENT -> true;
      case ADDED -> false;
      case FULL ->
          throw new IllegalStateException(
              "The filter is full; it was made for " + capacity + " items");
    };
  }

  /** See {@link #testAndAdd(byte[])}. */
  public boolean testAndAdd(String item) {
    return testAndAdd(item.getBytes(UTF_8));
  }

  /**
   * Removes one occurrence, and returns whether one was found. Remove only what was added: anything
   * else may remove a look-alike.
   */
  public boolean remove(byte[] item) {
    return table.remove(Hashes.of(item));
  }

  /** See {@link #remove(byte[])}. */
  public boolean remove(String item) {
    return remove(item.getBytes(UTF_8));
  }

  /** Removes everything. */
  public void clear() {
    table.clear();
  }

  /** Returns the number of occurrences held. */
  public long count() {
    return table.count();
  }

  /** Returns the capacity that the filter was made for. */
  public long capacity() {
    return capacity;
  }

  /** Returns the share of slots in use. Adding starts to fail at about 0.95. */
  public double loadFactor() {
    return (double) table.count() / table.slots();
  }

  /** Returns the memory that the slots take. */
  public long sizeInBytes() {
    return table.sizeInBytes();
  }
}
