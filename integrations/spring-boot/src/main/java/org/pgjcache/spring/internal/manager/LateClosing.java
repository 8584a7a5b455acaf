package org.pgjcache.spring.internal.manager;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.pgjcache.PgCacheManager;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;

/**
 * Closes the manager after all the application's beans are destroyed. Any of them may call a cached
 * method until then, and Spring does not know that this depends on the manager.
 *
 * <p>Beans are destroyed in the reverse order of their creation, and this one is a post-processor
 * only so as to be created first.
 */
final class LateClosing implements BeanFactoryPostProcessor, DisposableBean {
  private final List<PgCacheManager> managers = new CopyOnWriteArrayList<>();

  void add(PgCacheManager manager) {
    managers.add(manager);
  }

  @Override
  public void postProcessBeanFactory(ConfigurableListableBeanFactory beans) {}

  @Override
  public void destroy() {
    managers.forEach(PgCacheManager::close);
  }
}
