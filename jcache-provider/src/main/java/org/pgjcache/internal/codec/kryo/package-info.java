/**
 * Object graphs of any classes, written with Kryo and read back from bytes that are not trusted.
 */
@NullMarked
package org.pgjcache.internal.codec.kryo;

import org.jspecify.annotations.NullMarked;
