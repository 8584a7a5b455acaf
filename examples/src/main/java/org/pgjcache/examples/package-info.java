/** Short programs that the manual quotes. */
@NullMarked
package org.pgjcache.examples;

import org.jspecify.annotations.NullMarked;
