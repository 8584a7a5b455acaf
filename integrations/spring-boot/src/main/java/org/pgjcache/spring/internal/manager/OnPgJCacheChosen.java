package org.pgjcache.spring.internal.manager;

import static java.util.Objects.requireNonNull;

import org.pgjcache.PgCacheManager;
import org.pgjcache.spring.internal.CacheProperties;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Matches unless the application has chosen another cache. */
final class OnPgJCacheChosen extends SpringBootCondition {
  @Override
  public ConditionOutcome getMatchOutcome(
      ConditionContext context, AnnotatedTypeMetadata metadata) {
    var properties = new CacheProperties(context.getEnvironment());
    if (!properties.choosesPgJCache()) {
      return ConditionOutcome.noMatch("spring.cache.* chooses another cache");
    }
    return properties.type().equals("jcache")
            && hasOtherJCacheManager(requireNonNull(context.getBeanFactory()))
        ? ConditionOutcome.noMatch("the application has a JCache manager of its own")
        : ConditionOutcome.match("no other cache is chosen");
  }

  private static boolean hasOtherJCacheManager(ListableBeanFactory beans) {
    return beans.getBeanNamesForType(javax.cache.CacheManager.class, true, false).length
        > beans.getBeanNamesForType(PgCacheManager.class, true, false).length;
  }
}
