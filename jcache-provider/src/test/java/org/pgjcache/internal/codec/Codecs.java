package org.pgjcache.internal.codec;

import java.net.URI;
import java.util.Map;
import org.pgjcache.internal.codec.format.UndecodableException;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.codec.value.ValueCodec;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.config.Settings;

/** Codecs with given settings, and no database. */
final class Codecs {
  static final Key KEY = Key.of("k");

  private Codecs() {}

  static ValueCodec<Object> with(Map<String, Object> settings) {
    return with(Codecs.class.getClassLoader(), settings);
  }

  static ValueCodec<Object> with(ClassLoader loader, Map<String, Object> settings) {
    return new ValueCodec<>(
        new Settings(URI.create("test"), loader, Map.of()).cache("prices", settings), Object.class);
  }

  static CacheSettings settings() {
    return new Settings(URI.create("test"), Codecs.class.getClassLoader(), Map.of()).anyCache();
  }

  static Object copy(ValueCodec<Object> codec, Object value) {
    try {
      return codec.decode(KEY, codec.encode(KEY, value));
    } catch (UndecodableException e) {
      throw new AssertionError(
          "a " + value.getClass().getName() + " was stored and cannot be read", e);
    }
  }
}
