/** Turns measurements into ratios, tables and a chart. */
@NullMarked
package org.pgjcache.benchmarks.report;

import org.jspecify.annotations.NullMarked;
