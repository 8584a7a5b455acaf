package org.pgjcache.spring.internal;

import java.util.Optional;
import java.util.Properties;
import javax.cache.configuration.MutableConfiguration;
import javax.sql.DataSource;
import org.pgjcache.PgCacheManager;
import org.pgjcache.internal.framework.FrameworkSettings;
import org.pgjcache.internal.framework.SharedMemory;
import org.pgjcache.spring.internal.cache.OnDemandCacheManager;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnExpression;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.cache.CacheManager;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.ConfigurableEnvironment;

/** The cache manager, unless the application has its own. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnExpression("'${spring.cache.type:}'.isEmpty()")
public final class Caches {
  @Bean
  @ConditionalOnMissingBean({PgCacheManager.class, CacheManager.class})
  PgCacheManager pgCacheManager(
      ConfigurableEnvironment environment,
      BeanFactory beans,
      ObjectProvider<DataSource> dataSource,
      SharedMemory memory) {
    Properties settings = SpringSettings.of(environment, beans);
    FrameworkSettings.defaultDatabase(
        settings, () -> Optional.ofNullable(dataSource.getIfUnique()));
    memory.addTo(settings);
    return PgCacheManager.open(settings);
  }

  @Bean
  @ConditionalOnMissingBean(CacheManager.class)
  OnDemandCacheManager cacheManager(PgCacheManager manager, ConfigurableEnvironment environment) {
    var caches = new OnDemandCacheManager(manager, MutableConfiguration::new);
    Binder.get(environment)
        .bind("spring.cache.cache-names", Bindable.listOf(String.class))
        .ifBound(names -> names.forEach(caches::getCache));
    return caches;
  }
}
