/** The application's listeners, and the order in which they hear events. */
@NullMarked
package org.pgjcache.internal.jcache.event;

import org.jspecify.annotations.NullMarked;
