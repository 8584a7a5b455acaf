package org.pgjcache.hibernate.internal.transaction;

import java.util.function.Supplier;
import org.hibernate.cache.CacheException;

/** Hibernate stops unlocking after a commit if it meets any exception but its own. */
public final class Errors {
  private Errors() {}

  public static <T> T translated(Supplier<T> work) {
    try {
      return work.get();
    } catch (CacheException e) {
      throw e;
    } catch (RuntimeException e) {
      throw new CacheException(String.valueOf(e.getMessage()), e);
    }
  }

  public static void translating(Runnable work) {
    var unused =
        translated(
            () -> {
              work.run();
              return true;
            });
  }
}
