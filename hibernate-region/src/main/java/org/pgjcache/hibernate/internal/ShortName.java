package org.pgjcache.hibernate.internal;

import java.util.List;
import org.hibernate.boot.registry.selector.SimpleStrategyRegistrationImpl;
import org.hibernate.boot.registry.selector.StrategyRegistration;
import org.hibernate.boot.registry.selector.StrategyRegistrationProvider;
import org.hibernate.cache.spi.RegionFactory;
import org.pgjcache.hibernate.PgRegionFactory;

/** Lets {@code pgjcache} stand for the region factory's class. */
public final class ShortName implements StrategyRegistrationProvider {
  @SuppressWarnings("rawtypes")
  @Override
  public Iterable<StrategyRegistration> getStrategyRegistrations() {
    return List.of(
        new SimpleStrategyRegistrationImpl<>(
            RegionFactory.class, PgRegionFactory.class, "pgjcache"));
  }
}
