/** What operators do to an installation, for the command line. */
@NullMarked
package org.pgjcache.internal.admin;

import org.jspecify.annotations.NullMarked;
