/**
 * Caches of data that transactions change elsewhere. What is hard there is a reader that offers
 * what it loaded before a writer's commit; fences keep such offers out. The public types are
 * Hibernate's door to the provider.
 */
@NullMarked
package org.pgjcache.internal.region;

import org.jspecify.annotations.NullMarked;
