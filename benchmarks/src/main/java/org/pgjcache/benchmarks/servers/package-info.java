/** The servers that the subjects run on, the ways to them, and what they count. */
@NullMarked
package org.pgjcache.benchmarks.servers;

import org.jspecify.annotations.NullMarked;
