package org.pgjcache.spring.internal;

import org.pgjcache.internal.framework.SharedMemory;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** What Spring's caches and Hibernate's regions have one of between them. */
@Configuration(proxyBeanMethods = false)
public final class Shared {
  /** The budget for local copies. */
  @Bean
  static SharedMemory pgjcacheMemory() {
    return new SharedMemory();
  }

  @Bean
  static EmbeddedNotice pgjcacheEmbeddedNotice() {
    return new EmbeddedNotice();
  }
}
