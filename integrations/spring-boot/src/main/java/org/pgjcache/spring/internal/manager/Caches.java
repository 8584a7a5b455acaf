package org.pgjcache.spring.internal.manager;

import org.jspecify.annotations.Nullable;
import org.pgjcache.PgCacheManager;
import org.pgjcache.spring.internal.CacheProperties;
import org.pgjcache.spring.internal.cache.OnDemandCacheManager;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.cache.CacheManager;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.DependsOn;
import org.springframework.context.annotation.Fallback;
import org.springframework.context.annotation.Lazy;

/** The two cache managers, JCache's and Spring's, each unless the application has its own. */
@Configuration(proxyBeanMethods = false)
@Conditional(OnPgJCacheChosen.class)
public final class Caches {
  /** The name of our {@link PgCacheManager} bean. */
  public static final String PG_MANAGER = "pgCacheManager";

  /** The name of our Spring cache manager, which is the one that Boot gives its own. */
  public static final String SPRING_MANAGER = "cacheManager";

  private static final String INITIALIZATION = "pgjcacheDatabaseInitialization";

  @Bean
  static LateClosing pgjcacheLateClosing() {
    return new LateClosing();
  }

  @Bean
  @ConditionalOnBean(PgCacheManager.class)
  static OwnManagerUsers pgjcacheOwnManagerUsers(ConfigurableListableBeanFactory beans) {
    return new OwnManagerUsers(beans);
  }

  @Bean(INITIALIZATION)
  static DatabaseInitialization pgjcacheDatabaseInitialization(
      ConfigurableApplicationContext context) {
    return new DatabaseInitialization(context);
  }

  @Bean
  @Lazy
  static ManagerSource pgjcacheManagerSource(ConfigurableApplicationContext context) {
    return new ManagerSource(context);
  }

  /** Lazy, so that an application with a cache manager of its own connects only if it asks to. */
  @Bean(name = PG_MANAGER, destroyMethod = "")
  @Lazy
  @Fallback
  @DependsOn(INITIALIZATION)
  @ConditionalOnMissingBean
  static @Nullable PgCacheManager pgCacheManager(
      ManagerSource source, LateClosing closing, ConfigurableApplicationContext context) {
    if (source.stepsAside()) {
      return null;
    }
    PgCacheManager manager = source.open();
    closing.add(manager);
    for (String name : new CacheProperties(context.getEnvironment()).cacheNames()) {
      if (manager.getCache(name) == null) {
        manager.createCache(name, new DefaultConfiguration(context).forListedCaches());
      }
    }
    new Customizers(context).customizeJCacheManager(manager);
    return manager;
  }

  /** The bean is of another type where {@link InMemoryStandIn} takes its place. */
  @Bean(SPRING_MANAGER)
  @DependsOn(INITIALIZATION)
  @ConditionalOnMissingBean(CacheManager.class)
  static OnDemandCacheManager cacheManager(
      PgCacheManager manager, ConfigurableApplicationContext context) {
    var defaults = new DefaultConfiguration(context).forOtherCaches();
    var caches = new OnDemandCacheManager(manager, () -> defaults);
    new Customizers(context).customizeSpringManager(caches);
    new CacheProperties(context.getEnvironment()).cacheNames().forEach(caches::getCache);
    return caches;
  }

  @Bean
  static InMemoryStandIn pgjcacheInMemoryStandIn(ConfigurableApplicationContext context) {
    return new InMemoryStandIn(context);
  }
}
