/** Meters and health indicators, where the application has the classes for them. */
@NullMarked
package org.pgjcache.spring.internal.actuator;

import org.jspecify.annotations.NullMarked;
