/** Settings, from their sources to typed records. */
@NullMarked
package org.pgjcache.internal.config;

import org.jspecify.annotations.NullMarked;
