package org.pgjcache.internal.codec;

import java.net.URI;
import java.util.Map;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.codec.value.ValueCodec;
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
}
