package org.pgjcache.examples;

import java.time.Duration;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;
import org.pgjcache.PgCache;

/** The README's example. */
public final class QuickStart {
  private QuickStart() {}

  public static void main(String[] arguments) {
    // The database comes from PGJCACHE_URL, DATABASE_URL, PGHOST or pgjcache.properties.
    try (CacheManager manager = Caching.getCachingProvider().getCacheManager()) {
      Cache<String, Long> stock = manager.createCache("stock", new MutableConfiguration<>());
      stock.put("tea", 12L);
      System.out.println(stock.get("tea")); // 12, on every JVM

      PgCache<String, Long> toolkit = (PgCache<String, Long>) stock;
      toolkit.put("offer", 3L, Duration.ofMinutes(5));
      System.out.println(toolkit.increment("tea", -1)); // 11, atomically
    }
  }
}
