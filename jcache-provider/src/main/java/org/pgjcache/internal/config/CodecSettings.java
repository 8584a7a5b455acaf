package org.pgjcache.internal.config;

import static java.util.Objects.requireNonNull;

import com.esotericsoftware.kryo.Kryo;
import java.io.ObjectInputFilter;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import javax.cache.CacheException;
import javax.crypto.SecretKey;
import javax.crypto.spec.SecretKeySpec;
import org.pgjcache.Codec;

/**
 * How one cache turns objects into bytes.
 *
 * @param format the built-in format, unless there is a custom codec
 */
public record CodecSettings(
    Format format,
    Optional<Codec<?>> custom,
    Consumer<Kryo> kryoCustomizer,
    long compressionThreshold,
    List<SecretKey> encryptionKeys,
    Optional<ObjectInputFilter> allowedClasses,
    int maxKeySize,
    int maxValueSize,
    int maxDepth,
    ClassLoader loader) {

  /** Half of what PostgreSQL can send, as bytes may travel in hexadecimal. */
  private static final long LARGEST = 500L << 20;

  /** The codecs that have a name. */
  public enum Format {
    KRYO,
    BYTES,
    TEXT,
    JSON
  }

  static CodecSettings of(Function<Setting, Value> values, ClassLoader loader) {
    Value codec = values.apply(Setting.CODEC);
    boolean builtIn = codec.raw() instanceof String name && !name.contains(".");
    return new CodecSettings(
        builtIn ? codec.choice(Format.class) : Format.KRYO,
        builtIn ? Optional.empty() : Optional.of(codec.instance(Codec.class, loader)),
        values
            .apply(Setting.KRYO_CUSTOMIZER)
            .unlessNone()
            .map(given -> customizer(given, loader))
            .orElse(kryo -> {}),
        values
            .apply(Setting.COMPRESSION_THRESHOLD)
            .unlessNone()
            .map(given -> given.size(LARGEST))
            .orElse(Long.MAX_VALUE),
        values
            .apply(Setting.ENCRYPTION_KEYS)
            .unlessNone()
            .map(CodecSettings::keys)
            .orElse(List.of()),
        values.apply(Setting.ALLOWED_CLASSES).unlessNone().map(CodecSettings::allowList),
        (int) values.apply(Setting.MAX_KEY_SIZE).size(LARGEST),
        (int) values.apply(Setting.MAX_VALUE_SIZE).size(LARGEST),
        (int) values.apply(Setting.MAX_DEPTH).number(2, 100_000),
        loader);
  }

  /** Returns these settings with Kryo as the format, and further serializers. */
  public CodecSettings withKryo(Consumer<Kryo> serializers) {
    return new CodecSettings(
        Format.KRYO,
        Optional.empty(),
        serializers.andThen(kryoCustomizer),
        compressionThreshold,
        encryptionKeys,
        allowedClasses,
        maxKeySize,
        maxValueSize,
        maxDepth,
        loader);
  }

  /** Returns these settings with Kryo as the format, for the JDK's basic classes only. */
  public CodecSettings withoutApplicationClasses() {
    return new CodecSettings(
        Format.KRYO,
        Optional.empty(),
        kryo -> {},
        compressionThreshold,
        encryptionKeys,
        Optional.of(any -> ObjectInputFilter.Status.REJECTED),
        maxKeySize,
        maxValueSize,
        maxDepth,
        loader);
  }

  @Override
  public String toString() {
    return "CodecSettings[" + format + "]";
  }

  @SuppressWarnings("unchecked")
  private static Consumer<Kryo> customizer(Value value, ClassLoader loader) {
    return value.instance(Consumer.class, loader);
  }

  private static List<SecretKey> keys(Value value) {
    List<SecretKey> keys;
    try {
      keys =
          value.raw() instanceof List<?> given
              ? given.stream().map(SecretKey.class::cast).toList()
              : Stream.of(value.text().split("\\s*,\\s*"))
                  .<SecretKey>map(key -> new SecretKeySpec(Base64.getDecoder().decode(key), "AES"))
                  .toList();
    } catch (IllegalArgumentException | ClassCastException malformed) {
      keys = List.of();
    }
    if (keys.isEmpty()
        || !keys.stream()
            .allMatch(
                key ->
                    key.getEncoded() != null
                        && Set.of(16, 24, 32).contains(key.getEncoded().length))) {
      throw new CacheException(
          value.name()
              + " must be AES keys of 16, 24 or 32 bytes, in Base64 and separated by commas");
    }
    return keys;
  }

  private static ObjectInputFilter allowList(Value value) {
    try {
      return requireNonNull(
          ObjectInputFilter.Config.createFilter(value.text().replaceAll("[\\s,;]+", ";") + ";!*"));
    } catch (IllegalArgumentException malformed) {
      throw value.invalid("class patterns such as com.example.**, separated by commas");
    }
  }
}
