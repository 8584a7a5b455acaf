package org.pgjcache.spring.internal.jpa;

import java.util.List;
import org.hibernate.boot.registry.selector.SimpleStrategyRegistrationImpl;
import org.hibernate.boot.registry.selector.StrategyRegistration;
import org.hibernate.boot.registry.selector.StrategyRegistrationProvider;
import org.hibernate.cache.internal.NoCachingRegionFactory;
import org.hibernate.cache.spi.RegionFactory;
import org.springframework.context.aot.AbstractAotProcessor;

/**
 * Keeps AOT processing from needing a database. Spring Data builds a session factory of its own
 * then, which is no bean, and Hibernate would give it our region factory as the only one that it
 * knows. With a second to choose from, Hibernate takes neither.
 */
public final class AotRegionFactories implements StrategyRegistrationProvider {
  @Override
  public Iterable<StrategyRegistration<?>> getStrategyRegistrations() {
    return Boolean.getBoolean(AbstractAotProcessor.AOT_PROCESSING)
        ? List.of(
            new SimpleStrategyRegistrationImpl<>(
                RegionFactory.class, NoCachingRegionFactory.class, "pgjcache-none"))
        : List.of();
  }
}
