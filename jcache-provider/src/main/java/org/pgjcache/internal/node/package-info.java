/**
 * One node of the cluster: the store, the feed and the near cache joined into namespaces that are
 * never stale, and their upkeep.
 */
@NullMarked
package org.pgjcache.internal.node;

import org.jspecify.annotations.NullMarked;
