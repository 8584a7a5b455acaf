package org.pgjcache.spring.internal;

import org.pgjcache.internal.framework.SharedMemory;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** The one budget for the local copies of Spring's caches and Hibernate's regions. */
@Configuration(proxyBeanMethods = false)
public final class Memory {
  @Bean
  static SharedMemory pgjcacheMemory() {
    return new SharedMemory();
  }
}
