package org.pgjcache.spring.internal.manager;

import javax.cache.configuration.Configuration;
import javax.cache.configuration.MutableConfiguration;
import org.springframework.beans.factory.BeanFactory;

/** The application's JCache configuration bean, if it has just one. */
final class DefaultConfiguration {
  private final Configuration<?, ?> given;

  DefaultConfiguration(BeanFactory beans) {
    given = beans.getBeanProvider(Configuration.class).getIfUnique(MutableConfiguration::new);
  }

  /** For the caches in {@code spring.cache.cache-names}. */
  Configuration<?, ?> forListedCaches() {
    return given;
  }

  /** For caches made on demand. One with types of its own was meant for particular caches. */
  Configuration<?, ?> forOtherCaches() {
    return given.getKeyType() == Object.class && given.getValueType() == Object.class
        ? given
        : new MutableConfiguration<>();
  }
}
