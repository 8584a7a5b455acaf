package org.pgjcache.internal.codec.format;

import org.jspecify.annotations.Nullable;

/** Stored bytes do not yield a value on this node. To readers, that is a miss. */
public final class UndecodableException extends Exception {
  private static final long serialVersionUID = 1;

  public UndecodableException(String reason, @Nullable Throwable cause) {
    super(reason, cause);
  }

  public UndecodableException(String reason) {
    super(reason);
  }
}
