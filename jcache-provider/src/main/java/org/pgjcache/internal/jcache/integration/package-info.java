/** The application's own loader, writer and expiry policy, with their failures translated. */
@NullMarked
package org.pgjcache.internal.jcache.integration;

import org.jspecify.annotations.NullMarked;
