package org.pgjcache.internal.jcache.write;

import org.jspecify.annotations.Nullable;

/**
 * What a write to one key came to.
 *
 * @param applied whether its condition held
 * @param existed whether there was a value before
 * @param before that value, if the caller looked
 * @param after the sum, after an increment
 */
public record Outcome<V>(boolean applied, boolean existed, @Nullable V before, @Nullable V after) {}
