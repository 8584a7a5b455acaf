/**
 * JSR-107's rules: the loader, the writer, the expiry policy, listeners and statistics, each
 * applied in one place.
 */
@NullMarked
package org.pgjcache.internal.jcache;

import org.jspecify.annotations.NullMarked;
