/**
 * Caches of data that transactions change elsewhere, such as Hibernate's regions. What is hard
 * there is a reader that offers what it loaded before a writer's commit; fences keep such offers
 * out.
 */
@NullMarked
package org.pgjcache.internal.region;

import org.jspecify.annotations.NullMarked;
