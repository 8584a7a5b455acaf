/** What other nodes changed: subscriptions, leases, acknowledgements and events for listeners. */
@NullMarked
package org.pgjcache.internal.feed;

import org.jspecify.annotations.NullMarked;
