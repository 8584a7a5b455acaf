package org.pgjcache.internal.codec.value;

import java.lang.reflect.Type;
import java.util.Arrays;
import java.util.OptionalLong;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.Codec;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.codec.format.CodecFormat;
import org.pgjcache.internal.codec.format.DeclaredJsonFormat;
import org.pgjcache.internal.codec.format.Envelope;
import org.pgjcache.internal.codec.format.Format;
import org.pgjcache.internal.codec.format.KryoFormat;
import org.pgjcache.internal.codec.format.PlainCodecs;
import org.pgjcache.internal.codec.format.UndecodableException;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.codec.key.KeyCodec;
import org.pgjcache.internal.codec.kryo.SharedGraphs;
import org.pgjcache.internal.codec.shape.HeapSize;
import org.pgjcache.internal.codec.shape.Immutability;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.config.Setting;

/** Turns one cache's values into stored bytes and back, by the format that its settings choose. */
public final class ValueCodec<V> {
  /** Room for headers on top of the largest value. */
  private static final int OVERHEAD = 64;

  private final CacheSettings cache;
  private final Class<V> type;
  private final Format format;
  private final @Nullable Encryption encryption;
  private final KeyCodec keys;

  public ValueCodec(CacheSettings cache, Class<V> type) {
    this(cache, type, new SharedGraphs());
  }

  public ValueCodec(CacheSettings cache, Class<V> type, SharedGraphs graphs) {
    this.cache = cache;
    this.type = type;
    var kryo = new KryoFormat(cache, readLimit(cache), graphs);
    this.format = format(type, kryo);
    this.encryption = cache.codec().encryptionKeys().isEmpty() ? null : new Encryption(cache);
    this.keys = new KeyCodec(cache, kryo);
  }

  private ValueCodec(ValueCodec<V> other, Format format) {
    this.cache = other.cache;
    this.type = other.type;
    this.format = format;
    this.encryption = other.encryption;
    this.keys = other.keys;
  }

  /** Returns the codec for a caller that declares a narrower type than the cache's. */
  public ValueCodec<V> declaring(Type declared) {
    return lacksType() ? new ValueCodec<>(this, new DeclaredJsonFormat(cache, declared)) : this;
  }

  /** Returns whether values can be read only by a caller that declares their type. */
  public boolean lacksType() {
    return format instanceof DeclaredJsonFormat;
  }

  /** Returns whether no type, codec or list of classes limits what can be stored. */
  public boolean takesAnyClass() {
    return type == Object.class
        && format instanceof KryoFormat
        && cache.codec().allowedClasses().isEmpty();
  }

  /** Returns the most bytes that this node reads for one value; one that is larger is a miss. */
  public static int readLimit(CacheSettings cache) {
    return (int) Math.min(cache.codec().maxValueSize(), Runtime.getRuntime().maxMemory() / 4)
        + OVERHEAD;
  }

  /** Returns about how much heap a {@link #shareable} or a region's value holds. */
  public long weigh(Object decoded, byte[] stored) {
    return format instanceof KryoFormat kryo
        ? kryo.weigh(decoded, stored)
        : HeapSize.of(decoded, any -> false, Long.MAX_VALUE);
  }

  /**
   * Returns a value that no caller can change for another, or null if each needs its own decoding.
   */
  public static @Nullable Object shareable(Object value) {
    return value instanceof byte[] bytes
        ? bytes.clone()
        : Immutability.isProven(value) ? value : null;
  }

  /** Returns a caller's instance of what {@link #shareable} gave. */
  public static Object share(Object shareable) {
    return shareable instanceof byte[] bytes ? bytes.clone() : shareable;
  }

  /** Returns the codec for the same cache's keys. */
  public KeyCodec keys() {
    return keys;
  }

  /** Returns whether SQL can add to a stored counter. */
  public boolean countsInSql() {
    return format instanceof KryoFormat && encryption == null;
  }

  /** Returns the value that stands for a count, or throws if this cache cannot hold one. */
  public V counter(long count) {
    Object value =
        format instanceof CodecFormat plain && plain.codec().equals(PlainCodecs.TEXT)
            ? Long.toString(count)
            : (Object) count;
    if (!type.isInstance(value)) {
      throw new CacheException(
          cache.say("increment needs Long values, and this cache holds " + type.getName()));
    }
    return type.cast(value);
  }

  /** Returns the count that a value stands for, if it is one. */
  public OptionalLong count(V value) {
    try {
      return value instanceof Long || (value instanceof String && counter(0) instanceof String)
          ? OptionalLong.of(Long.parseLong(value.toString()))
          : OptionalLong.empty();
    } catch (NumberFormatException notANumber) {
      return OptionalLong.empty();
    }
  }

  public byte[] encode(Key key, V value) {
    checkSize(
        value instanceof byte[] bytes
            ? bytes.length
            : value instanceof String text ? text.length() : 0);
    byte[] stored = value == Nothing.VALUE ? Nothing.stored() : format.encode(value);
    if (value != Nothing.VALUE && Nothing.isStoredAs(stored)) {
      throw new CacheException(cache.say("the codec gave the bytes that stand for a cached null"));
    }
    checkSize(
        format instanceof KryoFormat
            ? Envelope.inflatedLength(stored) - OVERHEAD / 4
            : stored.length);
    return encryption == null ? stored : encryption.encrypt(key, stored);
  }

  /** Returns a value of the cache's type, or {@link Nothing}. */
  @SuppressWarnings("unchecked")
  public V decode(Key key, byte[] stored) throws UndecodableException {
    byte[] plain = encryption == null ? stored : encryption.decrypt(key, stored);
    if (Nothing.isStoredAs(plain)) {
      return (V) Nothing.VALUE;
    }
    Object value = format.decode(plain);
    if (!type.isInstance(value)) {
      throw new UndecodableException(
          "the value is a " + value.getClass().getName() + ", not a " + type.getName());
    }
    return type.cast(value);
  }

  /** Returns whether two stored values are the same but for their encryption. */
  public boolean areSame(Key key, byte[] one, byte[] other) {
    try {
      return encryption == null
          ? Arrays.equals(one, other)
          : Arrays.equals(encryption.decrypt(key, one), encryption.decrypt(key, other));
    } catch (UndecodableException e) {
      return false;
    }
  }

  private void checkSize(int size) {
    if (size > cache.codec().maxValueSize()) {
      throw new CacheException(
          cache.say(
              "value is "
                  + Messages.size(size)
                  + ", over "
                  + Setting.MAX_VALUE_SIZE
                  + " ("
                  + Messages.size(cache.codec().maxValueSize())
                  + ")"));
    }
  }

  @SuppressWarnings("unchecked")
  private Format format(Type declared, KryoFormat kryo) {
    return switch (cache.codec().format()) {
      case KRYO ->
          cache
              .codec()
              .custom()
              .<Format>map(codec -> new CodecFormat(cache, (Codec<Object>) codec))
              .orElse(kryo);
      case BYTES -> new CodecFormat(cache, (Codec<Object>) (Codec<?>) PlainCodecs.BYTES);
      case TEXT -> new CodecFormat(cache, (Codec<Object>) (Codec<?>) PlainCodecs.TEXT);
      case JSON ->
          type == Object.class
              ? new DeclaredJsonFormat(cache, declared)
              : new CodecFormat(cache, PlainCodecs.json(type));
    };
  }
}
