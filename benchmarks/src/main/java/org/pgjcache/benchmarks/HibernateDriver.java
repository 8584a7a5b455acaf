package org.pgjcache.benchmarks;

import com.zaxxer.hikari.HikariDataSource;
import java.util.Properties;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.LongSupplier;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.cache.internal.NoCachingRegionFactory;
import org.hibernate.cfg.Configuration;

/** The Hibernate operations, each in a session of its own. */
final class HibernateDriver implements Driver {
  private static final int ROWS = 1000;

  private final Case benchmark;
  private final HikariDataSource pool = new HikariDataSource();
  private final SessionFactory factory;
  private final Keys ids = new Keys("", ROWS);

  HibernateDriver(Case benchmark, Subject subject) {
    this.benchmark = benchmark;
    pool.setJdbcUrl(Servers.postgresUrl());
    var configuration = new Configuration().addAnnotatedClass(Article.class);
    Properties properties = configuration.getProperties();
    properties.put("jakarta.persistence.nonJtaDataSource", pool);
    properties.put("hibernate.cache.region_prefix", subject.name());
    properties.put(
        "hibernate.cache.region.factory_class",
        subject == Subject.UNCACHED
            ? NoCachingRegionFactory.class.getName()
            : subject == Subject.DEFAULT ? "pgjcache" : "jcache");
    if (subject == Subject.REDISSON || subject == Subject.CAFFEINE) {
      CacheManager manager = subject == Subject.REDISSON ? Subject.redisson() : Subject.caffeine();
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
            + (ROWS - 1)
            + ") i ON CONFLICT DO NOTHING; ANALYZE article");
  }

  @Override
  public void reset() {
    // Asking for the last row waits for the last query's entities to be stored.
    factory.getCache().containsEntity(Article.class, ROWS - 1L);
    factory.getCache().evictAllRegions();
  }

  @Override
  public long step() {
    try (Session session = factory.openSession()) {
      return switch (benchmark.operation()) {
        case FIND ->
            session.find(Article.class, (long) ThreadLocalRandom.current().nextInt(ROWS)).views;
        case COLD_QUERY ->
            inTransaction(
                session, () -> session.createQuery("from Article", Article.class).list().size());
        default ->
            ThreadLocalRandom.current().nextInt(100) < benchmark.amount()
                ? inTransaction(
                    session, () -> session.find(Article.class, (long) ids.zipfRank()).views++)
                : session.find(Article.class, (long) ids.zipfRank()).views;
      };
    }
  }

  @Override
  public void close() {
    try (pool) {
      factory.close();
    }
  }

  private static long inTransaction(Session session, LongSupplier work) {
    session.beginTransaction();
    long result = work.getAsLong();
    session.getTransaction().commit();
    return result;
  }
}
