/** What the cache costs the application's own transactions, and how soon it follows them. */
@NullMarked
package org.pgjcache.benchmarks.following;

import org.jspecify.annotations.NullMarked;
