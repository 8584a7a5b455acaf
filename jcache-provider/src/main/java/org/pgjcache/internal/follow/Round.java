package org.pgjcache.internal.follow;

import org.pgjcache.internal.store.follow.ChangeLog;

/**
 * One poll of the log.
 *
 * @param askedAt when it began, by {@link System#nanoTime}
 * @param followsGap whether rows may have come and gone since the poll before
 */
record Round(long askedAt, ChangeLog.Glance glance, Catalog catalog, boolean followsGap) {}
