/** Statistics, and the MBeans that JSR-107 asks for. */
@NullMarked
package org.pgjcache.internal.jcache.management;

import org.jspecify.annotations.NullMarked;
