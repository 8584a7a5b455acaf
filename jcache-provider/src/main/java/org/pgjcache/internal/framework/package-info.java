/**
 * Spring's door to the provider: what a framework that owns the settings and the data source needs
 * beyond the public API.
 */
@NullMarked
package org.pgjcache.internal.framework;

import org.jspecify.annotations.NullMarked;
