package org.pgjcache.spring.internal.transaction;

import org.jspecify.annotations.Nullable;

/** The web request that a thread is serving. */
public record WebRequest(long began) {
  private static final ThreadLocal<@Nullable WebRequest> CURRENT = new ThreadLocal<>();

  public static @Nullable WebRequest current() {
    return CURRENT.get();
  }

  static void setCurrent(@Nullable WebRequest request) {
    CURRENT.set(request);
  }
}
