/** Measures a case with JMH, in this JVM and others. */
@NullMarked
package org.pgjcache.benchmarks.runner;

import org.jspecify.annotations.NullMarked;
