/** Turns the change log into evictions, and says when a cache is too far behind to be served. */
@NullMarked
package org.pgjcache.internal.follow;

import org.jspecify.annotations.NullMarked;
