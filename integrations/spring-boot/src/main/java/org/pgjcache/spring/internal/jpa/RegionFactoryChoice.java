package org.pgjcache.spring.internal.jpa;

import java.util.List;
import java.util.Map;
import java.util.Properties;
import javax.cache.CacheException;
import javax.sql.DataSource;
import org.pgjcache.hibernate.PgRegionFactory;
import org.pgjcache.internal.framework.FrameworkSettings;
import org.pgjcache.internal.framework.SharedMemory;
import org.pgjcache.spring.internal.CacheProperties;
import org.pgjcache.spring.internal.EmbeddedNotice;
import org.pgjcache.spring.internal.SpringSettings;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.orm.jpa.AbstractEntityManagerFactoryBean;

/** Gives each entity manager factory our region factory and settings, where that is safe. */
final class RegionFactoryChoice implements BeanPostProcessor {
  private static final Logger LOG = LoggerFactory.getLogger(RegionFactoryChoice.class);
  private static final String FACTORY = "hibernate.cache.region.factory_class";
  private static final String SECOND_LEVEL = "hibernate.cache.use_second_level_cache";
  private static final String QUERIES = "hibernate.cache.use_query_cache";
  private static final String TENANT_RESOLVER = "hibernate.tenant_identifier_resolver";
  private static final String TENANT_CONNECTIONS = "hibernate.multi_tenant_connection_provider";
  private static final String OURS = "pgjcache";
  private static final String NONE = "org.hibernate.cache.internal.NoCachingRegionFactory";

  private final ConfigurableApplicationContext context;

  RegionFactoryChoice(ConfigurableApplicationContext context) {
    this.context = context;
  }

  @Override
  public Object postProcessBeforeInitialization(Object bean, String name) {
    if (bean instanceof AbstractEntityManagerFactoryBean factory
        && isLeftToUs(factory.getJpaPropertyMap())) {
      Map<String, Object> properties = factory.getJpaPropertyMap();
      DataSource dataSource = factory.getDataSource();
      if (dataSource == null) {
        // Hibernate connects by its own settings, and chooses the region factory by them too.
        addSettings(properties);
      } else if (canCache(name, dataSource, properties)) {
        properties.putIfAbsent(FACTORY, OURS);
        addSettings(properties);
      } else {
        properties.put(FACTORY, NONE);
      }
    }
    return bean;
  }

  private static boolean isLeftToUs(Map<String, Object> properties) {
    Object named = properties.get(FACTORY);
    boolean off = is(properties, SECOND_LEVEL, "false") && !is(properties, QUERIES, "true");
    return !off
        && (named == null
            || named instanceof PgRegionFactory
            || List.of(OURS, PgRegionFactory.class.getName(), PgRegionFactory.class)
                .contains(named instanceof String text ? text.strip() : named));
  }

  private static boolean is(Map<String, Object> properties, String name, String value) {
    return String.valueOf(properties.get(name)).strip().equalsIgnoreCase(value);
  }

  private boolean canCache(String name, DataSource dataSource, Map<String, Object> properties) {
    boolean named = properties.containsKey(FACTORY);
    try {
      if (FrameworkSettings.isEmbedded(dataSource)) {
        context.getBean(EmbeddedNotice.class).give();
        return false;
      }
      if (FrameworkSettings.isPostgres(dataSource)) {
        return tellsTenantsApart(name, dataSource, properties);
      }
    } catch (CacheException unknown) {
      if (named) {
        return tellsTenantsApart(name, dataSource, properties);
      }
      // Going on without the cache would hide this node's writes from the nodes that have one.
      throw new CacheException(
          "Cannot tell whether \"%s\" is on PostgreSQL. Set %s=%s if it is, or else %s=false"
              .formatted(name, FACTORY, OURS, SECOND_LEVEL),
          unknown);
    }
    if (named) {
      throw new CacheException(
          "\"%s\" is not on PostgreSQL, so pgjcache cannot be its second-level cache; change %s"
              .formatted(name, FACTORY));
    }
    LOG.info("\"{}\" is not on PostgreSQL, so it has no second-level cache", name);
    return false;
  }

  private static boolean tellsTenantsApart(
      String name, DataSource dataSource, Map<String, Object> properties) {
    if (!FrameworkSettings.isRouting(dataSource)
        || properties.get(TENANT_RESOLVER) != null
        || properties.get(TENANT_CONNECTIONS) != null) {
      return true;
    }
    LOG.warn(
        "\"{}\" has no second-level cache, because its data source routes connections and its sessions have no tenant identifier. Set {} to have one, or {}=false to do without",
        name,
        TENANT_RESOLVER,
        SECOND_LEVEL);
    return false;
  }

  private void addSettings(Map<String, Object> properties) {
    ConfigurableEnvironment environment = context.getEnvironment();
    Properties settings = SpringSettings.of(environment, context);
    if (!SharedMemory.isSizedIn(properties)) {
      context
          .getBean(SharedMemory.class)
          .addTo(settings, new CacheProperties(environment).settingsLocation(context));
    }
    settings.forEach((name, value) -> properties.putIfAbsent(name.toString(), value));
  }
}
