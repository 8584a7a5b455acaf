/** The annotations that set and invalidate tags. */
@NullMarked
package org.pgjcache.spring.internal.tag;

import org.jspecify.annotations.NullMarked;
