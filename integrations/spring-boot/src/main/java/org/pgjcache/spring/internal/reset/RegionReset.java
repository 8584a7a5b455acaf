package org.pgjcache.spring.internal.reset;

import jakarta.persistence.EntityManager;
import jakarta.persistence.EntityManagerFactory;
import java.util.concurrent.atomic.AtomicBoolean;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.pgjcache.hibernate.PgRegionFactory;
import org.pgjcache.hibernate.internal.query.TableTimestamps;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.orm.jpa.AbstractEntityManagerFactoryBean;

/** Empties the regions of each entity manager factory that has our second-level cache. */
record RegionReset(Recreation recreation) implements BeanPostProcessor {
  @Override
  public Object postProcessAfterInitialization(Object bean, String name) {
    if (bean instanceof AbstractEntityManagerFactoryBean factory) {
      // The region factory sees for itself when Hibernate recreates the tables at start.
      var emptyAlready = new AtomicBoolean(HibernateWatch.emptiesTables(factory));
      recreation.onEach(
          () -> {
            if (!emptyAlready.getAndSet(false)) {
              empty(factory.getNativeEntityManagerFactory());
            }
          });
    }
    return bean;
  }

  private static void empty(EntityManagerFactory factory) {
    if (!(factory instanceof SessionFactoryImplementor sessions
        && sessions.isOpen()
        && sessions.getCache().getRegionFactory() instanceof PgRegionFactory)) {
      return;
    }
    sessions.getCache().evictAllRegions();
    // Hibernate does not know a named query region until it is used, so outdate all results.
    if (sessions.getSessionFactoryOptions().isQueryCacheEnabled()) {
      try (EntityManager session = factory.createEntityManager()) {
        sessions
            .getCache()
            .getTimestampsCache()
            .invalidate(
                new String[] {TableTimestamps.ANY_TABLE},
                session.unwrap(SharedSessionContractImplementor.class));
      }
    }
  }
}
