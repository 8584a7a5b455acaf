package org.pgjcache.internal.near;

import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.codec.value.ValueCodec;
import org.pgjcache.internal.store.entry.Row;

/** A row as this node read or wrote it, which the near cache may keep. */
public final class Copy {
  /** The map's node, the key and this object. */
  private static final int OVERHEAD = 200;

  private static final long FARTHEST_MICROS = Long.MAX_VALUE / 4000;

  private final String key;
  private final byte @Nullable [] stored;
  private final byte[] keyData;
  private final long fence;
  private volatile @Nullable Object owner;
  private final long deadline;
  private volatile @Nullable Object shared;
  private volatile boolean judged;
  private volatile long touchedAt;

  /** The row's time left counts from when it was asked for, so that the copy never outlives it. */
  public Copy(Row row, long askedNanos) {
    key = row.key().text();
    stored = row.value();
    keyData = row.key().data();
    fence = row.fence();
    deadline = askedNanos + Math.min(row.remainingMicros(), FARTHEST_MICROS) * 1000;
  }

  /** Returns the stored value; a mark has none. */
  public byte @Nullable [] stored() {
    return stored;
  }

  /** Returns the key that the row was stored under, restoring it the first time. */
  public Object owner(Function<byte[], Object> restore) {
    Object known = owner;
    if (known == null) {
      known = restore.apply(keyData);
      owner = known;
    }
    return known;
  }

  public long fence() {
    return fence;
  }

  public boolean isLiveAt(long nanos) {
    return nanos - deadline < 0;
  }

  /** Returns the decoded value that callers may share, if one has been set. */
  public @Nullable Object shared() {
    return shared;
  }

  /** Asks once whether the decoded value can be shared. */
  public void shareOnce(Supplier<@Nullable Object> shareable) {
    if (!judged) {
      judged = true;
      shared = shareable.get();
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

  int weight() {
    return (int)
        Math.min(
            Integer.MAX_VALUE,
            OVERHEAD
                + 2L * key.length()
                + 2L * keyData.length
                + (stored == null ? 0L : (long) stored.length + ValueCodec.weigh(stored)));
  }
}
