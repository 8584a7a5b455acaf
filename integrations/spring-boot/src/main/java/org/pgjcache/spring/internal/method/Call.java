package org.pgjcache.spring.internal.method;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.framework.CacheEntry;
import org.pgjcache.spring.internal.transaction.CacheUse;
import org.pgjcache.spring.internal.transaction.Scope;

/** One call of an annotated method, as its caches see it. */
interface Call {
  Scope scope();

  /** Returns the moment since which the method's result was worked out. */
  long began();

  /** Notes that a key was looked up. */
  void noteRead(CacheUse cache, CacheEntry key);

  /** Does a write to one key, or to all if there is none, when and where it belongs. */
  void write(MethodCache cache, @Nullable CacheEntry key, Consumer<Scope> write);

  /** Runs a fill, or a write that takes effect at once. */
  void run(MethodCache cache, Runnable step);
}
