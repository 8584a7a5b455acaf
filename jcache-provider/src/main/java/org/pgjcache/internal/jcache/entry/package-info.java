/**
 * A caller's keys and values: checked against the cache's types, encoded, and locked within this
 * JVM.
 */
@NullMarked
package org.pgjcache.internal.jcache.entry;

import org.jspecify.annotations.NullMarked;
