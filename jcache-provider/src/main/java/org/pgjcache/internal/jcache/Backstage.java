package org.pgjcache.internal.jcache;

import java.lang.reflect.Type;
import java.util.Collection;
import java.util.function.Predicate;
import javax.cache.Cache;
import javax.cache.configuration.Configuration;
import org.jspecify.annotations.Nullable;
import org.pgjcache.PgCacheManager;
import org.pgjcache.internal.node.Tagging;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.entry.Tags;

/** The operations behind a cache, for a framework that needs more than the public API. */
public final class Backstage {
  private final TableCache<Object, Object> cache;

  private Backstage(TableCache<Object, Object> cache) {
    this.cache = cache;
  }

  /** Returns null for another provider's cache, and for a view of ours. */
  public static @Nullable Backstage of(Cache<Object, Object> cache) {
    return cache instanceof TableCache<Object, Object> ours && !ours.isView()
        ? new Backstage(ours)
        : null;
  }

  /** Creates a cache whose readers declare their types, so that its codec need not know one. */
  public static void create(
      PgCacheManager manager, String name, Configuration<?, ?> configuration) {
    manager.unwrap(TableCacheManager.class).open(name, configuration);
  }

  /** Returns the operations for a caller that declares a type, and says which values it can use. */
  public Operations<Object, Object> expecting(Type declared, Predicate<Object> usable) {
    return cache.lifecycle.operationsFor(
        cache.typed.values().expecting(declared, usable), Tags.NONE);
  }

  /** Returns such operations, with tags for what they store. */
  public Operations<Object, Object> tagged(Operations<Object, Object> untagged, Tags tags) {
    return tags.isEmpty()
        ? untagged
        : cache.lifecycle.operationsFor(untagged.reads().entries().values(), tags);
  }

  public Tagging tagging() {
    return cache.lifecycle.node.tagging();
  }

  public Tags tags(Collection<String> names) {
    return tagging().named(Tags.NONE, names).forAnEntry();
  }

  /** Returns JCache's own operations, which alone tell the cache writer. */
  public Operations<Object, Object> plain() {
    return cache.lifecycle.plain;
  }

  public Database database() {
    return cache.lifecycle.database;
  }

  /** Throws if the cache is closed. */
  public void checkOpen() {
    cache.open();
  }
}
