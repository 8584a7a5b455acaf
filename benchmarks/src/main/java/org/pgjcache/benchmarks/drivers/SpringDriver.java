package org.pgjcache.benchmarks.drivers;

import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.pgjcache.benchmarks.data.Keys;
import org.pgjcache.benchmarks.servers.Route;
import org.pgjcache.benchmarks.stores.Subject;
import org.pgjcache.spring.PgJCacheAutoConfiguration;
import org.springframework.boot.Banner;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;

/** Calls of a {@code @Cacheable} method that the cache answers, in a Spring Boot application. */
final class SpringDriver implements Driver {
  private static final int KEYS = 10_000;

  private final CachedMethod method;
  private final ConfigurableApplicationContext context;
  private final Lookups lookups;
  private final String[] names = new Keys("key:", KEYS).names;
  private final Long[] ids = LongStream.range(0, KEYS).boxed().toArray(Long[]::new);

  @Configuration(proxyBeanMethods = false)
  @EnableAutoConfiguration
  @Import(Lookups.class)
  static class WithStarter {}

  /** Leaves the starter out, so that none of its work counts against Caffeine. */
  @Configuration(proxyBeanMethods = false)
  @EnableAutoConfiguration(exclude = PgJCacheAutoConfiguration.class)
  @EnableCaching
  @Import(Lookups.class)
  static class WithCaffeine {
    @Bean
    CacheManager cacheManager() {
      return new CaffeineCacheManager();
    }
  }

  SpringDriver(CachedMethod method, Subject subject, Route route) {
    this.method = method;
    context =
        new SpringApplicationBuilder(
                subject == Subject.DEFAULT ? WithStarter.class : WithCaffeine.class)
            .bannerMode(Banner.Mode.OFF)
            .run("--spring.datasource.url=" + route.postgresUrl());
    lookups = context.getBean(Lookups.class);
  }

  /** The first pass stores the values, and the others make and decode the local copies. */
  @Override
  public void load() {
    for (int pass = 0; pass < 3; pass++) {
      IntStream.range(0, KEYS).forEach(this::call);
    }
  }

  @Override
  public long step() {
    return call(ThreadLocalRandom.current().nextInt(KEYS)).length();
  }

  @Override
  public void close() {
    try (context) {
      if (lookups.runs() > KEYS) {
        throw new IllegalStateException(
            "The method ran " + lookups.runs() + " times for " + KEYS + " keys");
      }
    }
  }

  private String call(int key) {
    return switch (method) {
      case STRING -> lookups.byString(names[key]);
      case LONG -> lookups.byLong(ids[key]);
      case TWO_ARGUMENTS -> lookups.byBoth(names[key], ids[key]);
    };
  }
}
