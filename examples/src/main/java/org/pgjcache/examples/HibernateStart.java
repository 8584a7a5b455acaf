package org.pgjcache.examples;

import org.hibernate.SessionFactory;
import org.hibernate.cfg.Configuration;

/** The manual's Hibernate example; its argument is a JDBC URL. */
public final class HibernateStart {
  private HibernateStart() {}

  public static void main(String[] arguments) {
    Configuration configuration =
        new Configuration()
            .addAnnotatedClass(Product.class)
            .setProperty("hibernate.connection.url", arguments[0])
            .setProperty("hibernate.hbm2ddl.auto", "update")
            .setProperty("hibernate.cache.region.factory_class", "pgjcache");
    try (SessionFactory factory = configuration.buildSessionFactory()) {
      factory.inTransaction(session -> session.merge(new Product()));
      System.out.println("Cached: " + factory.getCache().containsEntity(Product.class, 0L));
    }
  }
}
