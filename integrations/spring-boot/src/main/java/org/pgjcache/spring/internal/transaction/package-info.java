/** When cache writes take effect: at once, or with the transaction that makes them. */
@NullMarked
package org.pgjcache.spring.internal.transaction;

import org.jspecify.annotations.NullMarked;
