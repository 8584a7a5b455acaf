/** Spring's caches on pgjcache's, and what keeps them right around methods and transactions. */
@NullMarked
package org.pgjcache.spring.internal.cache;

import org.jspecify.annotations.NullMarked;
