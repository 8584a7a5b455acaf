package org.pgjcache;

import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/**
 * The database could not be reached or did not answer in time. A write that throws this may or may
 * not have happened.
 */
public final class CacheUnavailableException extends CacheException {
  private static final long serialVersionUID = 1;

  /** Creates the exception with a message and, if there is one, the driver's error. */
  public CacheUnavailableException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
