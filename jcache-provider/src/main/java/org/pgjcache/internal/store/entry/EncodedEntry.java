package org.pgjcache.internal.store.entry;

import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.key.Key;

/** A key to write to, with the bytes to store if the write stores any. */
@SuppressWarnings("ArrayRecordComponent")
public record EncodedEntry(Key key, byte @Nullable [] value) {
  public static EncodedEntry of(Key key) {
    return new EncodedEntry(key, null);
  }

  public long size() {
    return key.text().length() + (long) key.data().length + (value == null ? 0 : value.length);
  }
}
