/** Every operation that changes an entry: in one statement, or under a claim. */
@NullMarked
package org.pgjcache.internal.jcache.write;

import org.jspecify.annotations.NullMarked;
