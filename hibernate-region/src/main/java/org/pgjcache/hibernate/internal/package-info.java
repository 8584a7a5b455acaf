/**
 * Hibernate's cache SPI in terms of the provider's regions, which hold all storage, encoding and
 * coherence.
 */
@NullMarked
package org.pgjcache.hibernate.internal;

import org.jspecify.annotations.NullMarked;
