/** Reads by key, scans, and the loads that follow a miss. */
@NullMarked
package org.pgjcache.internal.jcache.read;

import org.jspecify.annotations.NullMarked;
