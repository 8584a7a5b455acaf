/** Look-ups on the connections of the application, about the tables whose rows regions cache. */
@NullMarked
package org.pgjcache.internal.store.source;

import org.jspecify.annotations.NullMarked;
