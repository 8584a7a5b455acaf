package org.pgjcache.spring.internal.transaction;

import java.util.function.Consumer;
import org.pgjcache.internal.framework.FrameworkCache;

/**
 * The cache that an operation is for.
 *
 * @param identity the same for all views of one cache
 * @param onFailure is told if a write fails later than its call, and throws unless the work may go
 *     on
 */
public record CacheUse(
    Object identity, FrameworkCache view, Consumer<RuntimeException> onFailure) {}
