package org.pgjcache.spring.internal.tag;

import org.pgjcache.spring.InvalidateTags;
import org.springframework.aop.support.DefaultPointcutAdvisor;
import org.springframework.aop.support.annotation.AnnotationMatchingPointcut;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.BeanFactoryAware;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.BeanDefinitionRegistryPostProcessor;
import org.springframework.beans.factory.support.RootBeanDefinition;

/**
 * Adds the advice for {@link InvalidateTags} after all other bean definitions. That makes it the
 * innermost, so that a method's own transaction commits only once the tags of its result are locked
 * too.
 */
public final class TagAdvice implements BeanDefinitionRegistryPostProcessor {
  private static final String NAME = "pgjcacheInvalidateTagsAdvisor";

  @Override
  public void postProcessBeanDefinitionRegistry(BeanDefinitionRegistry registry) {
    if (!registry.containsBeanDefinition(NAME)) {
      var advisor = new RootBeanDefinition(Advisor.class);
      advisor.setRole(BeanDefinition.ROLE_INFRASTRUCTURE);
      registry.registerBeanDefinition(NAME, advisor);
    }
  }

  /** The advice with its pointcut. */
  @SuppressWarnings("serial")
  public static final class Advisor extends DefaultPointcutAdvisor implements BeanFactoryAware {
    public Advisor() {
      setPointcut(new AnnotationMatchingPointcut(null, InvalidateTags.class, true));
    }

    @Override
    public void setBeanFactory(BeanFactory beans) {
      setAdvice(new InvalidatingInterceptor((ConfigurableListableBeanFactory) beans));
    }
  }
}
