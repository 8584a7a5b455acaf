package org.pgjcache.spring.internal.reset;

import java.lang.reflect.Method;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.pgjcache.spring.internal.cache.OnDemandCacheManager;
import org.pgjcache.spring.internal.manager.Caches;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.BasicOperation;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationSource;
import org.springframework.cache.jcache.interceptor.JCacheOperationSource;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * The caches that the application's annotations name. A run that recreates the tables may never
 * call their methods, and the next run would find the old entries.
 */
record AnnotatedCaches(ConfigurableListableBeanFactory beans) {
  /** Opens each of them, which empties it if that is due. */
  void open() {
    if (beans.getBeanProvider(CacheManager.class).getIfUnique()
        instanceof OnDemandCacheManager manager) {
      Stream.of(beans.getBeanDefinitionNames())
          .flatMap(name -> Stream.ofNullable(beans.getType(name, false)))
          .flatMap(AnnotatedCaches::annotatedTypes)
          .distinct()
          .flatMap(this::namesIn)
          .forEach(manager::getCache);
    }
  }

  /** A proxy has no annotations of its own. */
  private static Stream<Class<?>> annotatedTypes(Class<?> type) {
    return Stream.concat(
        Stream.of(ClassUtils.getUserClass(type)),
        ClassUtils.getAllInterfacesForClassAsSet(type).stream());
  }

  private Stream<String> namesIn(Class<?> type) {
    List<Method> methods = List.of(ReflectionUtils.getAllDeclaredMethods(type));
    Stream<BasicOperation> springs =
        beans.getBeanProvider(CacheOperationSource.class).stream()
            .flatMap(source -> methods.stream().map(one -> source.getCacheOperations(one, type)))
            .filter(Objects::nonNull)
            .flatMap(Collection::stream)
            .filter(AnnotatedCaches::usesMainManager)
            .map(BasicOperation.class::cast);
    Stream<BasicOperation> standard =
        beans.getBeanProvider(JCacheOperationSource.class).stream()
            .flatMap(source -> methods.stream().map(one -> source.getCacheOperation(one, type)))
            .filter(Objects::nonNull)
            .map(BasicOperation.class::cast);
    return Stream.concat(springs, standard).flatMap(one -> one.getCacheNames().stream());
  }

  private static boolean usesMainManager(CacheOperation operation) {
    return operation.getCacheResolver().isEmpty()
        && List.of("", Caches.SPRING_MANAGER).contains(operation.getCacheManager());
  }
}
