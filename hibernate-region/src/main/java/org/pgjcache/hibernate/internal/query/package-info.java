/** Cached query results, and the table timestamps that outdate them. */
@NullMarked
package org.pgjcache.hibernate.internal.query;

import org.jspecify.annotations.NullMarked;
