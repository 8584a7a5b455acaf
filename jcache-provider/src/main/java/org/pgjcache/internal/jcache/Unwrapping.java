package org.pgjcache.internal.jcache;

/** JSR-107's {@code unwrap}. */
final class Unwrapping {
  private Unwrapping() {}

  static <T> T as(Class<T> type, Object wrapped) {
    if (!type.isInstance(wrapped)) {
      throw new IllegalArgumentException("Cannot unwrap to " + type.getName());
    }
    return type.cast(wrapped);
  }
}
