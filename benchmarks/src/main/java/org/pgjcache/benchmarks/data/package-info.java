/** Keys, values and entities, and how they are drawn. */
@NullMarked
package org.pgjcache.benchmarks.data;

import org.jspecify.annotations.NullMarked;
