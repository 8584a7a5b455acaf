/** Hibernate's access to cached entities, collections and natural ids. */
@NullMarked
package org.pgjcache.hibernate.internal.domain;

import org.jspecify.annotations.NullMarked;
