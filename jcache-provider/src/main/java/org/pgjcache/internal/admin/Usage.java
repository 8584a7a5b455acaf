package org.pgjcache.internal.admin;

import java.util.List;

/**
 * How much room an installation takes.
 *
 * @param tableBytes the entry table with its indexes and TOAST
 * @param deadRows PostgreSQL's estimate
 */
public record Usage(List<OfCache> caches, long tableBytes, long deadRows) {
  /** One cache's rows; {@code bytes} counts keys and stored values, expired ones too. */
  public record OfCache(String name, long entries, long expired, long bytes, long subscribers) {}
}
