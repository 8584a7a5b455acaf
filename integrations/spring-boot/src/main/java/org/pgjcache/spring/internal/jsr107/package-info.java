/**
 * Keeps Spring's support for JSR-107's annotations from creating beans early. The starter brings
 * that support with it, so it must not cost an application anything.
 */
@NullMarked
package org.pgjcache.spring.internal.jsr107;

import org.jspecify.annotations.NullMarked;
