/** Ties each call of an annotated method to the caches, from its start to its result. */
@NullMarked
package org.pgjcache.spring.internal.method;

import org.jspecify.annotations.NullMarked;
