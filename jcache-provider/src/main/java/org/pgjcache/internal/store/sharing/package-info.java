/** Lets calls that are made at the same time share one statement. */
@NullMarked
package org.pgjcache.internal.store.sharing;

import org.jspecify.annotations.NullMarked;
