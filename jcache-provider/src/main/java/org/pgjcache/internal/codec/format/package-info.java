/**
 * The forms that a stored value takes: Kryo's bytes under a checksum, or whatever a codec gives.
 */
@NullMarked
package org.pgjcache.internal.codec.format;

import org.jspecify.annotations.NullMarked;
