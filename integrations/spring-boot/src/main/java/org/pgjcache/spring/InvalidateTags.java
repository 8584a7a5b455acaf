package org.pgjcache.spring;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Invalidates tags, in every cache and on every node. Their entries are absent from the start of
 * the method, and are cached again once it has ended, or else the transaction that it runs in.
 *
 * @see CacheTags
 */
@Target({ElementType.METHOD, ElementType.ANNOTATION_TYPE})
@Retention(RetentionPolicy.RUNTIME)
@Documented
public @interface InvalidateTags {
  /**
   * SpEL expressions, such as {@code 'product:' + #id}. Each gives a tag, a collection or array of
   * tags, or null for none. They see the arguments as a cache key does. One that uses {@code
   * #result} takes effect when the method returns.
   */
  String[] value();
}
