/**
 * The beans behind the auto-configuration. They use only what Boot 3.5 and 4 have in common, but
 * for the health indicators.
 */
@NullMarked
package org.pgjcache.spring.internal;

import org.jspecify.annotations.NullMarked;
