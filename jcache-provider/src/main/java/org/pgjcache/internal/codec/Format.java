package org.pgjcache.internal.codec;

/** One way to store values. */
interface Format {
  /** Returns the bytes to store, or throws a CacheException that says why not. */
  byte[] encode(Object value);

  Object decode(byte[] stored) throws UndecodableException;
}
