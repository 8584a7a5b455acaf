/**
 * Empties the application's caches when it drops and recreates its tables. The cache's own table
 * may well survive that, with entries for rows that are gone.
 */
@NullMarked
package org.pgjcache.spring.internal.reset;

import org.jspecify.annotations.NullMarked;
