/** Spring Boot's auto-configuration for pgjcache. */
@NullMarked
package org.pgjcache.spring;

import org.jspecify.annotations.NullMarked;
