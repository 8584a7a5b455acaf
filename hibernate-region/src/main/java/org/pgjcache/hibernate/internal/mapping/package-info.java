/**
 * What the cache reads from Hibernate's mapping and from the database that it maps: layouts,
 * sources and ids.
 */
@NullMarked
package org.pgjcache.hibernate.internal.mapping;

import org.jspecify.annotations.NullMarked;
