/** Workloads, and the drivers that repeat their operations on a subject. */
@NullMarked
package org.pgjcache.benchmarks.drivers;

import org.jspecify.annotations.NullMarked;
