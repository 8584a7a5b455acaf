package org.pgjcache.spring.internal.cache;

import org.springframework.context.annotation.Configuration;

/** Tells the caches of each call of an annotated method, and of each transaction. */
@Configuration(proxyBeanMethods = false)
public final class CallTracking {}
