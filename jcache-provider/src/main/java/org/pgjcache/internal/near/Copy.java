package org.pgjcache.internal.near;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Hashes;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.codec.key.KeyCodec;
import org.pgjcache.internal.codec.shape.HeapSize;
import org.pgjcache.internal.codec.value.ValueCodec;
import org.pgjcache.internal.store.entry.Row;

/**
 * A row as this node read or wrote it, which the near cache may keep. While it does, the copy
 * stands for the node's holding of the key. An outdated copy gives way to a vacant one, so that the
 * holding lasts.
 */
public final class Copy {
  /** This object, the map's two nodes and the boxed hash. */
  private static final int OVERHEAD = 184;

  /** How many times the clock's hand passes over a copy that has been read. */
  private static final byte CHANCES = 2;

  /** More reads than this would not change whether a key is worth holding. */
  private static final byte MOST_READS = 100;

  private static final byte[] NO_DATA = {};

  private static final long FARTHEST_MICROS = Long.MAX_VALUE / 4000;

  // A hit reads the deadline, the key and the shared value, which this order lays side by side.
  private final long fence;
  private volatile long touchedAt;
  private final long deadline;
  private final String key;
  private volatile @Nullable Object shared;
  private final HeardTags.@Nullable Check tags;
  private final long storedAt;
  private final byte @Nullable [] stored;
  private final byte[] keyData;
  private volatile @Nullable Object owner;
  private volatile @Nullable CopyMap keeper;
  private volatile boolean judged;

  /** Guarded by the map's lock for the key. */
  private int weight;

  /** Threads race for this, which at worst evicts another copy than the best. */
  private byte chances;

  /** They race for this too, which may lose a count. */
  private byte reads;

  // These two are set before the copy enters the map.
  private byte credit;
  private int holding;

  /** The row's time left counts from when it was asked for, so that the copy never outlives it. */
  public Copy(Row row, long askedNanos) {
    this(row, askedNanos, null);
  }

  Copy(Row row, long askedNanos, HeardTags.@Nullable Check tags) {
    this.tags = tags;
    key = row.key().text();
    stored = row.value();
    keyData = row.key().data();
    fence = row.fence();
    storedAt = askedNanos - Math.min(row.ageMicros(), FARTHEST_MICROS) * 1000;
    deadline = askedNanos + Math.min(row.remainingMicros(), FARTHEST_MICROS) * 1000;
  }

  private Copy(String key) {
    this.key = key;
    stored = null;
    tags = null;
    keyData = NO_DATA;
    fence = 0;
    storedAt = System.nanoTime();
    // Before the clock reading of any look-up that is under way.
    deadline = storedAt - FARTHEST_MICROS * 1000;
  }

  /** Returns a copy that no read is given. */
  static Copy vacant(String key) {
    return new Copy(key);
  }

  /** Returns the stored value; a mark has none. */
  public byte @Nullable [] stored() {
    return stored;
  }

  /** Returns the key that the row was stored under, restoring it the first time. */
  public Object owner(KeyCodec keys) {
    Object known = owner;
    if (known != null) {
      return known;
    }
    Object restored = keys.owner(keyData);
    CopyMap map = keeper;
    if (map != null) {
      map.enlarge(this, keys.weigh(restored, keyData), () -> rememberOwner(restored));
    }
    return restored;
  }

  public long fence() {
    return fence;
  }

  public boolean isLiveAt(long nanos) {
    return nanos - deadline < 0 && (tags == null || tags.passesAt(nanos));
  }

  /** Returns about how long ago the value was stored. */
  public long ageNanos() {
    return System.nanoTime() - storedAt;
  }

  /** Returns the decoded value that callers may share, if one has been set. */
  public @Nullable Object shared() {
    return shared;
  }

  /** Asks once whether the decoded value can be shared, and keeps it if there is room. */
  public void shareOnce(Supplier<@Nullable Object> shareable, ValueCodec<?> codec) {
    CopyMap map = keeper;
    if (map != null && stored != null && !judged) {
      judged = true;
      Object value = shareable.get();
      if (value != null) {
        map.enlarge(this, codec.weigh(value, stored), () -> rememberShared(value));
      }
    }
  }

  /** Returns true, at most once in the period, to have the caller record an access in the table. */
  public boolean isDueForTouch(long periodNanos) {
    long now = System.nanoTime();
    if (touchedAt != 0 && now - touchedAt < periodNanos) {
      return false;
    }
    touchedAt = now;
    return true;
  }

  boolean isOf(Key other) {
    return key.equals(other.text());
  }

  /** Computed anew, since a hit is faster the smaller a copy is. */
  long hash() {
    return Hashes.of(key);
  }

  /** Returns the heap that this holds. */
  int weight() {
    if (weight == 0) {
      weight =
          Math.toIntExact(
              OVERHEAD
                  + HeapSize.of(key)
                  + (tags == null ? 0 : tags.weight())
                  + (keyData.length == 0 ? 0 : HeapSize.of(keyData))
                  + (stored == null ? 0 : HeapSize.of(stored)));
    }
    return weight;
  }

  void addWeight(long bytes) {
    weight = Math.toIntExact(weight() + bytes);
  }

  void keptIn(@Nullable CopyMap map) {
    keeper = map;
  }

  void noteRead() {
    if (tags != null) {
      tags.noteRead();
    }
    // Writing every time would have the processors fight over a popular copy.
    if (chances != CHANCES) {
      chances = CHANCES;
    }
    if (reads < MOST_READS) {
      reads++;
    }
  }

  @SuppressWarnings("ReferenceEquality")
  boolean isVacant() {
    return keyData == NO_DATA;
  }

  String key() {
    return key;
  }

  int holding() {
    return holding;
  }

  int reads() {
    return reads;
  }

  /** Returns what the key has earned; see {@link HoldingPolicy}. */
  int credit() {
    return Math.min(credit + reads, MOST_READS);
  }

  /** Readies the copy to enter the map, and returns it. */
  Copy under(int number, int earned) {
    holding = number;
    credit = (byte) earned;
    return this;
  }

  /**
   * Returns for how long the copy has been vacant or expired, which is not positive if it is live.
   */
  long deadNanos(long now) {
    return isLiveAt(now)
        ? 0
        : tags != null ? now - storedAt : Math.min(now - deadline, now - storedAt);
  }

  /** Returns whether the copy was read lately enough to be spared once more. */
  boolean spendChance() {
    int left = chances;
    if (left > 0) {
      chances = (byte) (left - 1);
    }
    return left > 0;
  }

  void evict() {
    CopyMap map = keeper;
    if (map != null) {
      map.evict(this);
    }
  }

  private boolean rememberOwner(Object restored) {
    if (owner != null) {
      return false;
    }
    owner = restored;
    return true;
  }

  private boolean rememberShared(Object value) {
    if (shared != null) {
      return false;
    }
    shared = value;
    return true;
  }
}
