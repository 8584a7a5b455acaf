/**
 * JSR-107's manager and cache. They check their state and hand each call to a class of the
 * subpackages, where each of the specification's rules is applied in one place.
 */
@NullMarked
package org.pgjcache.internal.jcache;

import org.jspecify.annotations.NullMarked;
