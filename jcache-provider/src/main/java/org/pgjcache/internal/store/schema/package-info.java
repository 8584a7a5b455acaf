/**
 * The tables and functions themselves: finding, checking, creating, upgrading and repairing them.
 */
@NullMarked
package org.pgjcache.internal.store.schema;

import org.jspecify.annotations.NullMarked;
