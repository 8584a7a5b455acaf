package org.pgjcache.spring;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Gives tags to the entries that the method's {@code @Cacheable} or {@code @CachePut} stores.
 *
 * @see InvalidateTags
 */
@Target({ElementType.METHOD, ElementType.ANNOTATION_TYPE})
@Retention(RetentionPolicy.RUNTIME)
@Documented
public @interface CacheTags {
  /**
   * SpEL expressions, such as {@code 'product:' + #id}. Each gives a tag, a collection or array of
   * tags, or null for none. They see the arguments as a cache key does, and {@code #result} unless
   * the method has {@code sync = true}.
   */
  String[] value();
}
