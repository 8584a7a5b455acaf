package org.pgjcache.examples.demo;

import com.zaxxer.hikari.HikariDataSource;
import java.io.IOException;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.Configuration;
import org.pgjcache.examples.Product;
import org.pgjcache.testkit.Jvm;

/** One node of the demo's Hibernate application. */
public final class Shop implements AutoCloseable {
  static final int PRODUCTS = 100;

  private final HikariDataSource pool = new HikariDataSource();
  private final SessionFactory factory;

  Shop(String url, String regionFactory) {
    pool.setJdbcUrl(url);
    var configuration =
        new Configuration()
            .addAnnotatedClass(Product.class)
            .setProperty("hibernate.cache.region.factory_class", regionFactory);
    configuration.getProperties().put("jakarta.persistence.nonJtaDataSource", pool);
    // Without this, a PGJCACHE_URL would put the cache's tables outside the demo's schema.
    configuration.setProperty("pgjcache.url", url);
    configuration.setProperty("pgjcache.follow-tables", "true");
    factory = configuration.buildSessionFactory();
  }

  /** Runs the second node, which answers a product's id with its price. */
  public static void main(String[] arguments) throws IOException {
    try (var shop = new Shop(System.getenv("DEMO_URL"), "pgjcache")) {
      Jvm.serve(words -> shop.price(Long.parseLong(words.get(0))));
    }
  }

  int price(long id) {
    try (var session = factory.openSession()) {
      return session.find(Product.class, id).cents;
    }
  }

  void setPrice(long id, int cents) {
    factory.inTransaction(session -> session.find(Product.class, id).cents = cents);
  }

  @Override
  public void close() {
    try (pool) {
      factory.close();
    }
  }
}
