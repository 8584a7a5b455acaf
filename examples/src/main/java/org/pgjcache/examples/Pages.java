package org.pgjcache.examples;

import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.pgjcache.PgCache;
import org.pgjcache.PgCacheManager;

/** Rendered pages, which go when anything that they show has changed. */
public record Pages(
    PgCacheManager manager, PgCache<String, String> pages, UnaryOperator<String> render) {
  public @Nullable String page(long product, String language) {
    return pages
        .withTags("product:" + product, "language:" + language)
        .getOrLoad(product + "/" + language, render);
  }

  public void productChanged(long product) {
    manager.invalidateTag("product:" + product);
  }
}
