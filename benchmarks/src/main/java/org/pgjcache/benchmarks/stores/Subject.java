package org.pgjcache.benchmarks.stores;

import com.github.benmanes.caffeine.jcache.spi.CaffeineCachingProvider;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import javax.cache.CacheManager;
import org.pgjcache.PgCacheManager;
import org.pgjcache.benchmarks.servers.Route;
import org.redisson.jcache.JCachingProvider;

/** Us in several configurations, and the peers. */
public enum Subject {
  DEFAULT("pgjcache"),
  OFF("pgjcache, near cache off"),
  FILTER("pgjcache, miss filter"),
  LOGGED("pgjcache, logged table"),
  REDISSON("Redisson JCache"),
  JEDIS("Jedis"),
  CAFFEINE("Caffeine JCache"),
  SPRING_CAFFEINE("Spring's Caffeine cache"),
  JDBC("bare JDBC"),
  UNCACHED("no cache");

  public final String label;

  Subject(String label) {
    this.label = label;
  }

  public Store open(String name, Route route) {
    return switch (this) {
      case DEFAULT -> JCacheStore.of(PgCacheManager.open(route.settings()), name);
      case OFF -> JCacheStore.of(PgCacheManager.open(route.settings("near-cache=off")), name);
      case FILTER -> JCacheStore.of(PgCacheManager.open(route.settings("miss-filter=true")), name);
      case LOGGED ->
          JCacheStore.of(
              PgCacheManager.open(
                  route.settings("near-cache=off", "table=logged_entries", "logged=true")),
              name);
      case REDISSON -> JCacheStore.of(redisson(route), name);
      case CAFFEINE -> JCacheStore.of(caffeine(), name);
      case JEDIS -> new JedisStore(route);
      case JDBC -> new JdbcStore(route);
      case SPRING_CAFFEINE -> throw new IllegalArgumentException("Only Spring uses this cache");
      case UNCACHED -> throw new IllegalArgumentException("Only Hibernate runs without a cache");
    };
  }

  /** Returns whether what the subject stores, or reads on a miss, is in PostgreSQL. */
  public boolean usesPostgres() {
    return !Set.of(REDISSON, JEDIS, CAFFEINE, SPRING_CAFFEINE).contains(this);
  }

  public static CacheManager caffeine() {
    return new CaffeineCachingProvider().getCacheManager();
  }

  public static CacheManager redisson(Route route) {
    try {
      Path file = Files.createTempFile("redisson", ".yaml");
      file.toFile().deleteOnExit();
      Files.writeString(
          file,
          "singleServerConfig:\n  address: \"redis://127.0.0.1:"
              + route.redisPort()
              + "\"\n  timeout: 30000\n");
      return new JCachingProvider().getCacheManager(file.toUri(), Subject.class.getClassLoader());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
