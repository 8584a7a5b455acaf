/** Local copies and the miss filter, both served only under the feed's lease. */
@NullMarked
package org.pgjcache.internal.near;

import org.jspecify.annotations.NullMarked;
