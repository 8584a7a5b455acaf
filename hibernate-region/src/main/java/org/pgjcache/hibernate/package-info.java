/**
 * Hibernate's second-level cache on PostgreSQL: set {@code
 * hibernate.cache.region.factory_class=pgjcache}.
 */
@NullMarked
package org.pgjcache.hibernate;

import org.jspecify.annotations.NullMarked;
