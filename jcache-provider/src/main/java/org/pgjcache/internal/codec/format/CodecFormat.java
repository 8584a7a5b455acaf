package org.pgjcache.internal.codec.format;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import javax.cache.CacheException;
import org.pgjcache.Codec;
import org.pgjcache.internal.config.CacheSettings;

/** Stores what a {@link Codec} gives, with no header. */
public record CodecFormat(CacheSettings cache, Codec<Object> codec) implements Format {
  @Override
  public byte[] encode(Object value) {
    try {
      return requireNonNull(codec.encode(value), "the codec returned null");
    } catch (IOException | RuntimeException e) {
      throw new CacheException(
          cache.say("the codec cannot store a " + value.getClass().getName() + ": " + e), e);
    }
  }

  @Override
  public Object decode(byte[] stored) throws UndecodableException {
    try {
      return requireNonNull(codec.decode(stored), "the codec returned null");
    } catch (IOException | RuntimeException e) {
      // A parser's message may quote the value, which is not for the log.
      throw new UndecodableException("the codec threw " + e.getClass().getName(), e);
    }
  }
}
