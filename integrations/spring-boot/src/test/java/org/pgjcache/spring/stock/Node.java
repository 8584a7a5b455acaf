package org.pgjcache.spring.stock;

import java.util.List;
import org.pgjcache.PgCache;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.TransactionTemplate;

/** One running application with JDBC, the starter and a few services. */
public record Node(ConfigurableApplicationContext context) implements AutoCloseable {
  public static final String TABLE = "CREATE TABLE stock (id integer PRIMARY KEY, count bigint)";

  @EnableAutoConfiguration(
      excludeName = {
        "org.springframework.boot.hibernate.autoconfigure.HibernateJpaAutoConfiguration",
        "org.springframework.boot.data.jpa.autoconfigure.DataJpaRepositoriesAutoConfiguration",
        "org.springframework.boot.autoconfigure.orm.jpa.HibernateJpaAutoConfiguration",
        "org.springframework.boot.autoconfigure.data.jpa.JpaRepositoriesAutoConfiguration"
      })
  static final class Application {}

  public static Node start(String url, List<Class<?>> beans, String... properties) {
    return new Node(
        new SpringApplicationBuilder(Application.class)
            .sources(beans.toArray(Class<?>[]::new))
            .web(WebApplicationType.NONE)
            .properties(
                "spring.datasource.url=" + url,
                "spring.datasource.hikari.minimum-idle=1",
                "spring.main.banner-mode=off",
                "logging.level.root=warn")
            .properties(properties)
            .run());
  }

  public <T> T bean(Class<T> type) {
    return context.getBean(type);
  }

  public Stock stock() {
    return bean(Stock.class);
  }

  /** Reads through the cache, with or without {@code sync}. */
  public long read(int id, boolean sync, Runnable midway) {
    return sync ? stock().synced(id, midway) : stock().plain(id, midway);
  }

  public long read(int id) {
    return read(id, false, Stock.NOTHING);
  }

  public Cache cache(String name) {
    return bean(CacheManager.class).getCache(name);
  }

  @SuppressWarnings("unchecked")
  public PgCache<Object, Object> nativeCache(String name) {
    return (PgCache<Object, Object>) cache(name).getNativeCache();
  }

  /** Returns what is cached for everyone, whatever this thread's transaction has done. */
  public Object cached(int id) {
    return nativeCache("stock").get(id);
  }

  public TransactionTemplate transaction(int propagation) {
    var template = new TransactionTemplate(bean(PlatformTransactionManager.class));
    template.setPropagationBehavior(propagation);
    return template;
  }

  public void commit(Runnable work) {
    transaction(TransactionDefinition.PROPAGATION_REQUIRED)
        .executeWithoutResult(status -> work.run());
  }

  public void rollBack(Runnable work) {
    transaction(TransactionDefinition.PROPAGATION_REQUIRED)
        .executeWithoutResult(
            status -> {
              work.run();
              status.setRollbackOnly();
            });
  }

  @Override
  public void close() {
    context.close();
  }
}
