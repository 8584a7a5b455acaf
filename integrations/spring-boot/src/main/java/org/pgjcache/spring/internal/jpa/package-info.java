/** JPA's second-level cache. */
@NullMarked
package org.pgjcache.spring.internal.jpa;

import org.jspecify.annotations.NullMarked;
