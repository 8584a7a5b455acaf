package org.pgjcache.internal.store.feed;

import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.key.Key;

/** A change to one entry, for listeners. */
@SuppressWarnings("ArrayRecordComponent")
public record Event(Kind kind, Key key, byte @Nullable [] value, byte @Nullable [] oldValue) {
  /** What happened to the entry. */
  public enum Kind {
    CREATED,
    UPDATED,
    REMOVED,
    EXPIRED
  }

  public long size() {
    return (value == null ? 0L : value.length) + (oldValue == null ? 0 : oldValue.length);
  }
}
