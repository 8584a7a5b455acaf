/** Objects to bytes: canonical keys, and values that come back equal or not at all. */
@NullMarked
package org.pgjcache.internal.codec;

import org.jspecify.annotations.NullMarked;
