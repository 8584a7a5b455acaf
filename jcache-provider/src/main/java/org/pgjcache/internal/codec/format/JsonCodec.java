package org.pgjcache.internal.codec.format;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import org.pgjcache.Codec;

/** The one class that needs Jackson. */
final class JsonCodec<V> implements Codec<V> {
  private final Class<V> type;

  /** Strict, so that JSON of another shape is a miss rather than a value with holes. */
  private final ObjectMapper mapper =
      new ObjectMapper()
          .findAndRegisterModules()
          .enable(
              DeserializationFeature.FAIL_ON_TRAILING_TOKENS,
              DeserializationFeature.FAIL_ON_MISSING_CREATOR_PROPERTIES);

  private JsonCodec(Class<V> type) {
    this.type = requireNonNull(type);
  }

  static <V> Codec<V> of(Class<V> type) {
    return new JsonCodec<>(type);
  }

  @Override
  public byte[] encode(V value) throws IOException {
    return mapper.writeValueAsBytes(value);
  }

  @Override
  public V decode(byte[] bytes) throws IOException {
    return mapper.readValue(bytes, type);
  }
}
