package org.pgjcache.internal.codec.format;

/** One way to store values. */
public interface Format {
  /** Returns the bytes to store, or throws a CacheException that says why not. */
  byte[] encode(Object value);

  Object decode(byte[] stored) throws UndecodableException;
}
