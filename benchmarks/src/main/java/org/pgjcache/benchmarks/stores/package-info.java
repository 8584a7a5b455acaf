/** The subjects that are measured, behind one interface. */
@NullMarked
package org.pgjcache.benchmarks.stores;

import org.jspecify.annotations.NullMarked;
