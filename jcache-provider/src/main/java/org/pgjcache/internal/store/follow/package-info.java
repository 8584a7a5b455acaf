/** The statements of following: the triggers on tables, the change log, and its cursors. */
@NullMarked
package org.pgjcache.internal.store.follow;

import org.jspecify.annotations.NullMarked;
