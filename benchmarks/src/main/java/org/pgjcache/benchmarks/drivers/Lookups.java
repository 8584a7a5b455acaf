package org.pgjcache.benchmarks.drivers;

import java.util.concurrent.atomic.AtomicLong;
import org.springframework.cache.annotation.Cacheable;

/** The bean of the Spring cases, with a cached method for each kind of key. */
public class Lookups {
  private final AtomicLong runs = new AtomicLong();

  @Cacheable("byString")
  public String byString(String name) {
    return run(name);
  }

  @Cacheable("byLong")
  public String byLong(Long id) {
    return run(id);
  }

  @Cacheable("byBoth")
  public String byBoth(String name, Long id) {
    return run(name + id);
  }

  /** Returns how many calls the cache has not answered. */
  public long runs() {
    return runs.get();
  }

  private String run(Object key) {
    runs.incrementAndGet();
    return String.format("%-256s", key);
  }
}
