/** Spring's caches on pgjcache's, as code and as annotated methods use them. */
@NullMarked
package org.pgjcache.spring.internal.cache;

import org.jspecify.annotations.NullMarked;
