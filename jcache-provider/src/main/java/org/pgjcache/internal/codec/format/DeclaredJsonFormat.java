package org.pgjcache.internal.codec.format;

import java.lang.reflect.Type;
import java.util.Collection;
import java.util.Map;
import javax.cache.CacheException;
import org.pgjcache.internal.config.CacheSettings;

/**
 * JSON in a cache that has no value type. It is read as the type that the reader declares, and
 * where there is none it is a miss.
 */
public final class DeclaredJsonFormat implements Format {
  private final CacheSettings cache;
  private final boolean isDeclared;
  private final Format json;

  public DeclaredJsonFormat(CacheSettings cache, Type declared) {
    this.cache = cache;
    this.isDeclared = declared != Object.class;
    this.json = new CodecFormat(cache, PlainCodecs.json(declared));
  }

  @Override
  public byte[] encode(Object value) {
    byte[] stored = json.encode(value);
    if (isDeclared && !comesBack(value, stored)) {
      throw new CacheException(
          cache.say(
              "a "
                  + value.getClass().getName()
                  + " would not come back from JSON as the declared type"));
    }
    return stored;
  }

  @Override
  public Object decode(byte[] stored) throws UndecodableException {
    if (!isDeclared) {
      throw new UndecodableException("JSON is read only where the value's type is known");
    }
    return json.decode(stored);
  }

  private boolean comesBack(Object value, byte[] stored) {
    try {
      Object back = json.decode(stored);
      return value instanceof Collection
          || value instanceof Map
          || back.getClass() == value.getClass();
    } catch (UndecodableException e) {
      return false;
    }
  }
}
