/**
 * A JCache provider that keeps every cache in one PostgreSQL table, and serves repeated reads from
 * local copies that are never stale.
 *
 * <p>Start from {@link javax.cache.Caching#getCachingProvider()} or {@link
 * org.pgjcache.PgCacheManager#open(java.util.Properties)}. Nothing under {@code
 * org.pgjcache.internal} is public API. Only {@link org.pgjcache.Codec} and {@link
 * org.pgjcache.PasswordSupplier} are for applications to implement; other interfaces may gain
 * methods.
 */
@NullMarked
package org.pgjcache;

import org.jspecify.annotations.NullMarked;
