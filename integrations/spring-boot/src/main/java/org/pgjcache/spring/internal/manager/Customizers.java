package org.pgjcache.spring.internal.manager;

import java.lang.reflect.Method;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import org.pgjcache.PgCacheManager;
import org.springframework.boot.util.LambdaSafe;
import org.springframework.cache.CacheManager;
import org.springframework.context.ApplicationContext;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Calls the application's beans of Boot's customizer types. It does so by reflection, as the types
 * are in one package in Boot 3, in another in Boot 4, and absent without Boot 4's cache module.
 */
record Customizers(ApplicationContext context) {
  private static final List<String> PACKAGES =
      List.of(
          "org.springframework.boot.cache.autoconfigure.",
          "org.springframework.boot.autoconfigure.cache.");

  void customizeProperties(Properties properties) {
    call("JCachePropertiesCustomizer", Properties.class, properties);
  }

  void customizeJCacheManager(PgCacheManager manager) {
    call("JCacheManagerCustomizer", javax.cache.CacheManager.class, manager);
  }

  /** Passes over the customizers that are for another type of manager. */
  void customizeSpringManager(CacheManager manager) {
    type("CacheManagerCustomizer").ifPresent(type -> callFitting(type, manager));
  }

  private <C> void callFitting(Class<C> type, CacheManager manager) {
    Method customize = ClassUtils.getMethod(type, "customize", CacheManager.class);
    LambdaSafe.callbacks(type, context.getBeanProvider(type).orderedStream().toList(), manager)
        .invoke(customizer -> ReflectionUtils.invokeMethod(customize, customizer, manager));
  }

  private <T> void call(String typeName, Class<T> parameter, T argument) {
    type(typeName)
        .ifPresent(
            type -> {
              Method customize = ClassUtils.getMethod(type, "customize", parameter);
              context
                  .getBeanProvider(type)
                  .orderedStream()
                  .forEach(one -> ReflectionUtils.invokeMethod(customize, one, argument));
            });
  }

  private Optional<Class<?>> type(String simpleName) {
    ClassLoader loader = context.getClassLoader();
    return PACKAGES.stream()
        .map(prefix -> prefix + simpleName)
        .filter(name -> ClassUtils.isPresent(name, loader))
        .findFirst()
        .map(name -> ClassUtils.resolveClassName(name, loader));
  }
}
