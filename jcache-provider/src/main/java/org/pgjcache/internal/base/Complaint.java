package org.pgjcache.internal.base;

import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;

/**
 * Logs the cause of something that keeps failing, once. It speaks again after a success, or of
 * another cause, but then no more than once a minute.
 */
public final class Complaint {
  private final Logger log;
  private final Throttle throttle = new Throttle();
  private volatile @Nullable String standing;

  public Complaint(Logger log) {
    this.log = log;
  }

  public void make(String cause) {
    if (!cause.equals(standing) && throttle.allows()) {
      standing = cause;
      log.warn(cause);
    }
  }

  /** Notes a success, and returns whether that ends a trouble that was logged. */
  public boolean withdraw() {
    boolean made = standing != null;
    standing = null;
    return made;
  }
}
