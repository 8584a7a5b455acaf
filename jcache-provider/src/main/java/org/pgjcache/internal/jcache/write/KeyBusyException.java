package org.pgjcache.internal.jcache.write;

import javax.cache.CacheException;

/** A call gave up waiting for a key that is claimed, and has done nothing. */
public final class KeyBusyException extends CacheException {
  private static final long serialVersionUID = 1;

  KeyBusyException(String message) {
    super(message);
  }
}
