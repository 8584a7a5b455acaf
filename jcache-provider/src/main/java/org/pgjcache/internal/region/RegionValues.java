package org.pgjcache.internal.region;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.codec.key.KeyCodec;
import org.pgjcache.internal.near.Copy;
import org.pgjcache.internal.node.Namespace;
import org.pgjcache.internal.node.TypedValues;

/**
 * A region's values as objects. A region stores no key objects, so where a key's text rests on a
 * guess about an application's {@code equals}, the value is stored with the parts in doubt and is a
 * miss for a key whose parts are unequal.
 */
final class RegionValues {
  private final TypedValues<Object> values;

  RegionValues(Namespace namespace) {
    values = new TypedValues<>(namespace, Object.class);
  }

  KeyCodec keys() {
    return values.keys();
  }

  byte[] encode(Key key, Object value) {
    Object parts = key.guessedFrom();
    return values.encode(key, parts == null ? value : List.of(parts, value));
  }

  /** Returns an instance that is the caller's own. */
  @Nullable Object decode(Key key, byte @Nullable [] stored) {
    return owned(key, values.decode(key, stored));
  }

  /** Returns an instance that other callers get too. */
  @Nullable Object decodeShared(Key key, Copy copy) {
    return owned(key, values.decodeShared(key, copy));
  }

  private @Nullable Object owned(Key key, @Nullable Object stored) {
    if (!key.isGuess()) {
      return stored;
    }
    return stored instanceof List<?> pair && pair.size() == 2 && keys().owns(key, pair.get(0))
        ? pair.get(1)
        : null;
  }
}
