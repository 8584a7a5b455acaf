/** Time, threads, hashing and counting: what every other package may use. */
@NullMarked
package org.pgjcache.internal.base;

import org.jspecify.annotations.NullMarked;
