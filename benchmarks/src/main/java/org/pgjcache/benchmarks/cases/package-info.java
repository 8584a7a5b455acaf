/** The list of comparisons. */
@NullMarked
package org.pgjcache.benchmarks.cases;

import org.jspecify.annotations.NullMarked;
