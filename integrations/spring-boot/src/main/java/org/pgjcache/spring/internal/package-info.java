/**
 * The beans behind the auto-configuration, and here what they share. They use only what Boot 3.5
 * and 4 have in common, but for the health indicators and the customizers.
 */
@NullMarked
package org.pgjcache.spring.internal;

import org.jspecify.annotations.NullMarked;
