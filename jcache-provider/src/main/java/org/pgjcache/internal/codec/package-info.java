/**
 * Objects to bytes and back. The work is done in the subpackages; here are only the classes whose
 * names stored values contain.
 */
@NullMarked
package org.pgjcache.internal.codec;

import org.jspecify.annotations.NullMarked;
