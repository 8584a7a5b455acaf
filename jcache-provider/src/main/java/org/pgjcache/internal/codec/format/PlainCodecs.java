package org.pgjcache.internal.codec.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.reflect.Type;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import javax.cache.CacheException;
import org.pgjcache.Codec;

/** The built-in codecs, whose bytes other programs can read. */
public final class PlainCodecs {
  public static final Codec<byte[]> BYTES =
      new Codec<>() {
        @Override
        public byte[] encode(byte[] value) {
          return value.clone();
        }

        @Override
        public byte[] decode(byte[] bytes) {
          return bytes.clone();
        }
      };

  public static final Codec<String> TEXT =
      new Codec<>() {
        @Override
        public byte[] encode(String value) throws CharacterCodingException {
          ByteBuffer encoded = UTF_8.newEncoder().encode(CharBuffer.wrap(value));
          var bytes = new byte[encoded.remaining()];
          encoded.get(bytes);
          return bytes;
        }

        @Override
        public String decode(byte[] bytes) throws CharacterCodingException {
          return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
        }
      };

  private PlainCodecs() {}

  public static <V> Codec<V> json(Type type) {
    try {
      return JsonCodec.of(type);
    } catch (NoClassDefFoundError e) {
      throw new CacheException(
          "The JSON codec needs com.fasterxml.jackson.core:jackson-databind on the class path", e);
    }
  }
}
