package org.pgjcache.internal.node;

import java.lang.reflect.Type;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.base.Throttle;
import org.pgjcache.internal.codec.format.UndecodableException;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.codec.key.KeyCodec;
import org.pgjcache.internal.codec.value.Nothing;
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

  private final ValueCodec<V> codec;
  private final Predicate<Object> usable;
  private final Throttle warnings = new Throttle();

  public TypedValues(Namespace namespace, Class<V> type) {
    this(namespace, namespace.newCodec(type), value -> value != Nothing.VALUE);
  }

  private TypedValues(Namespace namespace, ValueCodec<V> codec, Predicate<Object> usable) {
    this.namespace = namespace;
    this.codec = codec;
    this.usable = usable;
  }

  /** Returns a view for a caller that declares its own type, and says which values it can use. */
  public TypedValues<V> expecting(Type declared, Predicate<Object> usable) {
    return new TypedValues<>(namespace, codec.declaring(declared), usable);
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

  public @Nullable V decode(Key key, byte @Nullable [] stored) {
    return ifUsable(read(key, stored));
  }

  @SuppressWarnings("ArrayEquals") // the marker is known by identity
  private @Nullable V read(Key key, byte @Nullable [] stored) {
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
        ? ifUsable(ValueCodec.share(shared))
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
    return shared != null ? ifUsable(shared) : decode(key, copy, value -> value);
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
    V value = read(key, copy.stored());
    if (value == null) {
      namespace.drop(key);
    } else {
      copy.shareOnce(() -> shareable.apply(value), codec);
    }
    return ifUsable(value);
  }

  @SuppressWarnings("unchecked") // the codec has checked the type
  private @Nullable V ifUsable(@Nullable Object value) {
    if (value == null || usable.test(value)) {
      return (V) value;
    }
    if (value != Nothing.VALUE) {
      noteFailure(
          new UndecodableException(
              "the value is a "
                  + value.getClass().getName()
                  + " that does not fit the reader's type"));
    }
    return null;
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
