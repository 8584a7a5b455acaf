package org.pgjcache.benchmarks;

import com.github.benmanes.caffeine.jcache.spi.CaffeineCachingProvider;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import javax.cache.CacheManager;
import org.pgjcache.PgCacheManager;
import org.redisson.jcache.JCachingProvider;

/** Us in several configurations, and the peers. */
enum Subject {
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

  final String label;

  Subject(String label) {
    this.label = label;
  }

  Store open(String name) {
    return switch (this) {
      case DEFAULT -> JCacheStore.of(PgCacheManager.open(Servers.settings()), name);
      case OFF -> JCacheStore.of(PgCacheManager.open(Servers.settings("near-cache=off")), name);
      case FILTER ->
          JCacheStore.of(PgCacheManager.open(Servers.settings("miss-filter=true")), name);
      case LOGGED ->
          JCacheStore.of(
              PgCacheManager.open(
                  Servers.settings("near-cache=off", "table=logged_entries", "logged=true")),
              name);
      case REDISSON -> JCacheStore.of(redisson(), name);
      case CAFFEINE -> JCacheStore.of(caffeine(), name);
      case JEDIS -> new JedisStore();
      case JDBC -> new JdbcStore();
      case SPRING_CAFFEINE -> throw new IllegalArgumentException("Only Spring uses this cache");
      case UNCACHED -> throw new IllegalArgumentException("Only Hibernate runs without a cache");
    };
  }

  static CacheManager caffeine() {
    return new CaffeineCachingProvider().getCacheManager();
  }

  static CacheManager redisson() {
    try {
      Path file = Files.createTempFile("redisson", ".yaml");
      file.toFile().deleteOnExit();
      Files.writeString(
          file,
          "singleServerConfig:\n  address: \"redis://127.0.0.1:"
              + Servers.redisPort()
              + "\"\n  timeout: 30000\n");
      return new JCachingProvider().getCacheManager(file.toUri(), Subject.class.getClassLoader());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
