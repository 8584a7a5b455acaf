/** One cache's values: the choice of format, the size limit and encryption. */
@NullMarked
package org.pgjcache.internal.codec.value;

import org.jspecify.annotations.NullMarked;
