package org.pgjcache.spring.startup.forked;

import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import javax.cache.annotation.CacheResult;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Runs in a JVM of its own, and prints its cache manager and what its cached methods answer. */
@Configuration(proxyBeanMethods = false)
@EnableAutoConfiguration
public class ForkedApplication {
  public static void main(String[] arguments) {
    try (var context = SpringApplication.run(ForkedApplication.class, arguments)) {
      Counter counter = context.getBean(Counter.class);
      System.out.printf(
          "%s %s%n",
          context.getBean(CacheManager.class).getClass().getSimpleName(),
          List.of(
              counter.spring("a"),
              counter.spring("a"),
              counter.standard("a"),
              counter.standard("a")));
    }
  }

  @Bean
  Counter counter() {
    return new Counter();
  }

  /** Each answer says how many calls have run. */
  public static class Counter {
    private final AtomicInteger calls = new AtomicInteger();

    @Cacheable("spring")
    public int spring(String key) {
      return calls.incrementAndGet();
    }

    @CacheResult(cacheName = "standard")
    public int standard(String key) {
      return calls.incrementAndGet();
    }
  }
}
