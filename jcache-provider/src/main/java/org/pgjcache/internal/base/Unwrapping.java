package org.pgjcache.internal.base;

/** JSR-107's {@code unwrap}. */
public final class Unwrapping {
  private Unwrapping() {}

  public static <T> T as(Class<T> type, Object wrapped) {
    if (!type.isInstance(wrapped)) {
      throw new IllegalArgumentException("Cannot unwrap to " + type.getName());
    }
    return type.cast(wrapped);
  }
}
