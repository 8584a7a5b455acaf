package org.pgjcache.spring.app;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicInteger;
import javax.cache.annotation.CacheRemove;
import javax.cache.annotation.CacheResult;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.stereotype.Service;

/** An application that says nothing of pgjcache. */
@SpringBootApplication
public class TestApplication {
  @Entity(name = "Item")
  @jakarta.persistence.Cacheable
  public static class Item {
    @Id public long id;
    public String name;
  }

  /** Each answer says how many calls have run. */
  @Service
  public static class Prices {
    private final AtomicInteger calls = new AtomicInteger();

    @Cacheable("prices")
    public String plain(String sku) {
      return sku + calls.incrementAndGet();
    }

    @Cacheable(cacheNames = "shop.prices", sync = true)
    public String synced(String sku) throws IOException {
      if (sku.equals("broken")) {
        throw new IOException("no source");
      }
      return sku.equals("none") ? null : sku + calls.incrementAndGet();
    }

    @CachePut(cacheNames = "prices", key = "#sku")
    public String set(String sku, String price) {
      return price;
    }

    @CacheEvict(cacheNames = "prices", allEntries = true)
    public void reset() {}

    @CacheResult(cacheName = "standard")
    public String standard(String sku) {
      return sku + calls.incrementAndGet();
    }

    @CacheRemove(cacheName = "standard")
    public void removeStandard(String sku) {}
  }
}
