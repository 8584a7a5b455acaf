/** Chooses, opens and closes the cache manager, by the rules of Boot's own auto-configuration. */
@NullMarked
package org.pgjcache.spring.internal.manager;

import org.jspecify.annotations.NullMarked;
