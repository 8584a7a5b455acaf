/**
 * The statements by which nodes hear of each other: subscriptions, leases, acknowledgements and
 * events.
 */
@NullMarked
package org.pgjcache.internal.store.feed;

import org.jspecify.annotations.NullMarked;
