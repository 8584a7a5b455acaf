/** All SQL and JDBC: bytes in, bytes out. */
@NullMarked
package org.pgjcache.internal.store;

import org.jspecify.annotations.NullMarked;
