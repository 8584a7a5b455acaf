/**
 * Benchmarks against Redis and in-process caches, and measurements of growth. {@code
 * benchmarks/run.sh} runs them.
 */
@NullMarked
package org.pgjcache.benchmarks;

import org.jspecify.annotations.NullMarked;
