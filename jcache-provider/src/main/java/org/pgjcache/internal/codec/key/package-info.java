/** Keys as text that is the same on every JVM for exactly the keys that are equal. */
@NullMarked
package org.pgjcache.internal.codec.key;

import org.jspecify.annotations.NullMarked;
