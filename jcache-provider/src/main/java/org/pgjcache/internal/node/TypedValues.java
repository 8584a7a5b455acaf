package org.pgjcache.internal.node;

import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.base.Throttle;
import org.pgjcache.internal.codec.format.UndecodableException;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.codec.key.KeyCodec;
import org.pgjcache.internal.codec.value.ValueCodec;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.near.Copy;
import org.pgjcache.internal.store.entry.Row;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A namespace's values as objects. What cannot be decoded is counted, and absent. */
public final class TypedValues<V> {
  private static final Logger LOG = LoggerFactory.getLogger(TypedValues.class);

  private final Namespace namespace;
  private final Class<V> type;
  private final ValueCodec<V> codec;
  private final Throttle warnings = new Throttle();

  public TypedValues(Namespace namespace, Class<V> type) {
    this.namespace = namespace;
    this.type = type;
    this.codec = namespace.newCodec(type);
  }

  public KeyCodec keys() {
    return codec.keys();
  }

  public ValueCodec<V> codec() {
    return codec;
  }

  public byte[] encode(Key key, V value) {
    return codec.encode(key, value);
  }

  @SuppressWarnings("ArrayEquals") // the marker is known by identity
  public @Nullable V decode(Key key, byte @Nullable [] stored) {
    if (stored == null) {
      return null;
    }
    try {
      if (stored == Row.TOO_LARGE) {
        throw new UndecodableException(
            "the value is over " + Setting.MAX_VALUE_SIZE + " or a quarter of the heap", null);
      }
      return codec.decode(key, stored);
    } catch (UndecodableException e) {
      noteFailure(e);
      return null;
    }
  }

  /** Returns an instance that is the caller's own, or one that nobody can change. */
  public @Nullable V decode(Key key, Copy copy) {
    if (!owns(key, copy)) {
      return null;
    }
    Object shared = copy.shared();
    return shared != null
        ? type.cast(ValueCodec.share(shared))
        : decode(key, copy, ValueCodec::shareable);
  }

  /**
   * Returns whether a row that was read for this key is not that of an unequal key with the same
   * text.
   */
  public boolean owns(Key key, Row row) {
    return !key.isGuess() || keys().owns(key, keys().owner(row.key().data()));
  }

  /** Does the same for a copy. */
  public boolean owns(Key key, Copy copy) {
    return !key.isGuess() || keys().owns(key, copy.owner(keys()));
  }

  /** Returns an instance that other callers get too. */
  public @Nullable V decodeShared(Key key, Copy copy) {
    Object shared = copy.shared();
    return shared != null ? type.cast(shared) : decode(key, copy, value -> value);
  }

  /** Returns the key's object, or null if it is not of the type or cannot be restored here. */
  public <K> @Nullable K restore(Key key, Class<K> keyType) {
    try {
      Object restored = keys().restore(key);
      if (!keyType.isInstance(restored)) {
        throw new UndecodableException("the key is a " + restored.getClass().getName(), null);
      }
      return keyType.cast(restored);
    } catch (UndecodableException e) {
      noteFailure(e);
      return null;
    }
  }

  private @Nullable V decode(Key key, Copy copy, Function<Object, @Nullable Object> shareable) {
    V value = decode(key, copy.stored());
    if (value == null) {
      namespace.drop(key);
    } else {
      copy.shareOnce(() -> shareable.apply(value), codec);
    }
    return value;
  }

  private void noteFailure(UndecodableException e) {
    namespace.counts().decodeFailures.increment();
    if (warnings.allows()) {
      LOG.warn(
          namespace
              .settings()
              .say(
                  "a stored entry counts as absent, because "
                      + Messages.printable(String.valueOf(e.getMessage()))));
    }
  }
}
