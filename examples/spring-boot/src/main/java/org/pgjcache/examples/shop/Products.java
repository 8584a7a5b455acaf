package org.pgjcache.examples.shop;

import java.math.BigDecimal;
import java.util.List;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Transactional;

/** What the shop sells. All of its instances share these caches. */
@Service
public class Products {
  private final JdbcClient jdbc;

  Products(JdbcClient jdbc) {
    this.jdbc = jdbc;
  }

  @Cacheable("prices")
  public BigDecimal price(String name) {
    return jdbc.sql("SELECT price FROM product WHERE name = ?")
        .param(name)
        .query(BigDecimal.class)
        .single();
  }

  @Transactional
  @CacheEvict(cacheNames = "prices", key = "#name")
  public void reprice(String name, BigDecimal price) {
    jdbc.sql("UPDATE product SET price = ? WHERE name = ?").params(price, name).update();
  }

  @Cacheable(cacheNames = "bestsellers", sync = true)
  public List<String> bestsellers(int count) {
    return jdbc.sql("SELECT name FROM product ORDER BY sold DESC LIMIT ?")
        .param(count)
        .query(String.class)
        .list();
  }
}
