package org.pgjcache.benchmarks.drivers;

import com.zaxxer.hikari.HikariDataSource;
import java.util.Properties;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.LongSupplier;
import java.util.stream.LongStream;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.cache.internal.NoCachingRegionFactory;
import org.hibernate.cfg.Configuration;
import org.pgjcache.benchmarks.data.Article;
import org.pgjcache.benchmarks.data.Zipf;
import org.pgjcache.benchmarks.servers.Route;
import org.pgjcache.benchmarks.servers.Servers;
import org.pgjcache.benchmarks.stores.Subject;

/** The Hibernate operations, each in a session of its own. */
final class HibernateDriver implements Driver {

  private final Entities workload;
  private final HikariDataSource pool = new HikariDataSource();
  private final SessionFactory factory;
  private final Zipf ranks;

  HibernateDriver(Entities workload, Subject subject, Route route) {
    this.workload = workload;
    ranks = new Zipf(workload.rows(), Zipf.USUAL);
    pool.setJdbcUrl(route.postgresUrl());
    var configuration = new Configuration().addAnnotatedClass(Article.class);
    Properties properties = configuration.getProperties();
    properties.put("jakarta.persistence.nonJtaDataSource", pool);
    properties.put("hibernate.cache.region_prefix", subject.name());
    properties.put(
        "hibernate.cache.region.factory_class",
        subject == Subject.UNCACHED
            ? NoCachingRegionFactory.class.getName()
            : subject == Subject.DEFAULT ? "pgjcache" : "jcache");
    if (workload.queryCache() == Entities.QueryCache.ON && subject != Subject.UNCACHED) {
      properties.put("hibernate.cache.use_query_cache", "true");
    }
    if (subject == Subject.REDISSON || subject == Subject.CAFFEINE) {
      CacheManager manager =
          subject == Subject.REDISSON ? Subject.redisson(route) : Subject.caffeine();
      manager.createCache(
          subject.name() + ".articles",
          new MutableConfiguration<>().setStoreByValue(subject == Subject.REDISSON));
      properties.put("hibernate.javax.cache.cache_manager", manager);
    }
    factory = configuration.buildSessionFactory();
  }

  @Override
  public void load() {
    Servers.sql(
        "CREATE TABLE IF NOT EXISTS article (id bigint PRIMARY KEY, title text, summary text, views bigint); INSERT INTO article SELECT i, 'Article ' || i, repeat(md5(i::text), 6), 0 "
            + "FROM generate_series(0, "
            + (workload.table() - 1)
            + ") i ON CONFLICT DO NOTHING; ANALYZE article");
  }

  @Override
  public void readAll() {
    if (workload.operation() == Entities.Operation.MIX) {
      // The first reading fills the cache, and the second makes local copies.
      LongStream.range(0, 2L * workload.rows())
          .forEach(
              row ->
                  factory.inSession(
                      session ->
                          session.find(Article.class, workload.first() + row % workload.rows())));
    }
  }

  @Override
  public void reset() {
    // Asking for the last row waits for the last query's entities to be stored.
    factory.getCache().containsEntity(Article.class, workload.table() - 1L);
    factory.getCache().evictAllRegions();
  }

  @Override
  public long step() {
    try (Session session = factory.openSession()) {
      return switch (workload.operation()) {
        case FIND ->
            session.find(Article.class, (long) ThreadLocalRandom.current().nextInt(workload.rows()))
                .views;
        case COLD_QUERY ->
            inTransaction(
                session, () -> session.createQuery("from Article", Article.class).list().size());
        case MIX ->
            ThreadLocalRandom.current().nextInt(100) < workload.updates()
                ? inTransaction(session, () -> session.find(Article.class, skewedId()).views++)
                : session.find(Article.class, skewedId()).views;
      };
    }
  }

  @Override
  public void close() {
    try (pool) {
      factory.close();
    }
  }

  private long skewedId() {
    return (long) workload.first() + ranks.next();
  }

  private static long inTransaction(Session session, LongSupplier work) {
    session.beginTransaction();
    long result = work.getAsLong();
    session.getTransaction().commit();
    return result;
  }
}
