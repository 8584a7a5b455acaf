package org.pgjcache.spring.shop;

import java.util.concurrent.ThreadLocalRandom;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.stereotype.Service;

/** The manual's Spring Boot example. */
@SpringBootApplication
public class ShopApplication {
  public static void main(String[] arguments) {
    try (var context = SpringApplication.run(ShopApplication.class, arguments)) {
      Quotes quotes = context.getBean(Quotes.class);
      System.out.println("Cached: " + quotes.quote("tea").equals(quotes.quote("tea")));
    }
  }

  @Service
  public static class Quotes {
    @Cacheable(cacheNames = "quotes", sync = true)
    public String quote(String product) {
      return product + " at " + ThreadLocalRandom.current().nextInt(1_000_000);
    }
  }
}
