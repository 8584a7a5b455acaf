/**
 * The statements on the entry table. They take and give bytes, and know nothing of local copies.
 */
@NullMarked
package org.pgjcache.internal.store.entry;

import org.jspecify.annotations.NullMarked;
