/**
 * What operators do to an installation. The public types are the command line's door to the
 * provider.
 */
@NullMarked
package org.pgjcache.internal.admin;

import org.jspecify.annotations.NullMarked;
