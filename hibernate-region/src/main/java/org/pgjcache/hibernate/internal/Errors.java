package org.pgjcache.hibernate.internal;

import java.util.function.Supplier;
import org.hibernate.cache.CacheException;

/** Hibernate stops unlocking after a commit if it meets any exception but its own. */
final class Errors {
  private Errors() {}

  static <T> T translated(Supplier<T> work) {
    try {
      return work.get();
    } catch (CacheException e) {
      throw e;
    } catch (RuntimeException e) {
      throw new CacheException(String.valueOf(e.getMessage()), e);
    }
  }

  static void translating(Runnable work) {
    var unused =
        translated(
            () -> {
              work.run();
              return true;
            });
  }
}
