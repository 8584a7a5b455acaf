package org.pgjcache.internal.codec.format;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.lang.reflect.Type;
import org.pgjcache.Codec;

/** The one class that needs Jackson. */
final class JsonCodec<V> implements Codec<V> {
  private final Type type;

  /** Strict, so that JSON of another shape is a miss rather than a value with holes. */
  private final ObjectMapper mapper =
      new ObjectMapper()
          .findAndRegisterModules()
          .enable(
              DeserializationFeature.FAIL_ON_TRAILING_TOKENS,
              DeserializationFeature.FAIL_ON_MISSING_CREATOR_PROPERTIES);

  private JsonCodec(Type type) {
    this.type = requireNonNull(type);
  }

  static <V> Codec<V> of(Type type) {
    return new JsonCodec<>(type);
  }

  @Override
  public byte[] encode(V value) throws IOException {
    return mapper.writeValueAsBytes(value);
  }

  @Override
  public V decode(byte[] bytes) throws IOException {
    return mapper.readValue(bytes, mapper.constructType(type));
  }
}
