package org.pgjcache;

import java.io.IOException;
import org.pgjcache.internal.codec.format.PlainCodecs;

/**
 * Turns a cache's values into bytes and back, in place of Kryo. The bytes are stored as they are,
 * unless the cache is encrypted. Every node must use the same codec for a cache, and it must be
 * thread-safe.
 *
 * @param <V> the type of values
 */
public interface Codec<V> {
  /** Returns the bytes to store. An exception fails the write. */
  byte[] encode(V value) throws IOException;

  /**
   * Returns a value that shares no mutable state with any other. An exception makes the read a
   * counted miss.
   */
  V decode(byte[] bytes) throws IOException;

  /** Returns the codec that stores byte arrays unchanged. */
  static Codec<byte[]> bytes() {
    return PlainCodecs.BYTES;
  }

  /**
   * Returns the codec that stores strings as UTF-8, which {@code convert_from(value, 'UTF8')}
   * reads.
   */
  static Codec<String> text() {
    return PlainCodecs.TEXT;
  }

  /** Returns a codec that stores JSON. It needs {@code jackson-databind} 2 on the class path. */
  static <V> Codec<V> json(Class<V> type) {
    return PlainCodecs.json(type);
  }
}
