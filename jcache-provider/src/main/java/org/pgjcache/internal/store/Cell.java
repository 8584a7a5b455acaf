package org.pgjcache.internal.store;

import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.Key;

/** A key to write to, with the bytes to store if the write stores any. */
@SuppressWarnings("ArrayRecordComponent")
public record Cell(Key key, byte @Nullable [] value) {
  public static Cell of(Key key) {
    return new Cell(key, null);
  }

  public long size() {
    return key.text().length() + (long) key.data().length + (value == null ? 0 : value.length);
  }
}
