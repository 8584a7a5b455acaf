/** Long runs of pgjcache alone: as data grows, as time passes, and in a small heap. */
@NullMarked
package org.pgjcache.benchmarks.endurance;

import org.jspecify.annotations.NullMarked;
