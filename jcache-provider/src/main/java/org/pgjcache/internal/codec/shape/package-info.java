/** What reflection tells of an application's classes. */
@NullMarked
package org.pgjcache.internal.codec.shape;

import org.jspecify.annotations.NullMarked;
