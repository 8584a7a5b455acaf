package org.pgjcache;

import static java.util.Objects.requireNonNullElse;

import java.net.URI;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Predicate;
import javax.cache.CacheException;
import javax.cache.Caching;
import javax.cache.configuration.OptionalFeature;
import javax.cache.spi.CachingProvider;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.jcache.TableCacheManager;

/** The JCache provider, which {@link Caching#getCachingProvider()} finds on the class path. */
public final class PgCachingProvider implements CachingProvider {
  private static final URI DEFAULT_URI = URI.create("pgjcache:default");
  private static final AtomicLong OPENED = new AtomicLong();

  private record Scope(URI uri, ClassLoader loader) {}

  private final Map<Scope, PgCacheManager> managers = new ConcurrentHashMap<>();
  private final ReentrantLock opening = new ReentrantLock();

  /** Creates a provider with no managers yet. */
  public PgCachingProvider() {}

  /** Opens a manager on a provider of its own, under a URI that no other has. */
  static PgCacheManager openUnshared(Properties settings) {
    return new PgCachingProvider()
        .getCacheManager(
            URI.create("pgjcache:manager-" + OPENED.incrementAndGet()), null, settings);
  }

  /**
   * Returns the open manager for this URI and class loader, or else connects a new one. As JSR-107
   * requires, the properties count only for a new one.
   *
   * @param uri a name, or the location of a settings file ({@code file:}, {@code classpath:},
   *     {@code jar:})
   * @throws CacheException if a setting is wrong or the database cannot be reached
   */
  @Override
  public PgCacheManager getCacheManager(
      @Nullable URI uri, @Nullable ClassLoader classLoader, @Nullable Properties properties) {
    Scope scope = scope(uri, classLoader);
    PgCacheManager manager = managers.get(scope);
    return manager != null
        ? manager
        : open(scope, requireNonNullElse(properties, getDefaultProperties()));
  }

  @Override
  public PgCacheManager getCacheManager(@Nullable URI uri, @Nullable ClassLoader classLoader) {
    return getCacheManager(uri, classLoader, null);
  }

  @Override
  public PgCacheManager getCacheManager() {
    return getCacheManager(null, null, null);
  }

  @Override
  public ClassLoader getDefaultClassLoader() {
    return requireNonNullElse(
        Thread.currentThread().getContextClassLoader(), PgCachingProvider.class.getClassLoader());
  }

  @Override
  public URI getDefaultURI() {
    return DEFAULT_URI;
  }

  @Override
  public Properties getDefaultProperties() {
    return new Properties();
  }

  @Override
  public void close() {
    closeAll(scope -> true);
  }

  @Override
  public void close(@Nullable ClassLoader classLoader) {
    ClassLoader loader = scope(null, classLoader).loader();
    closeAll(scope -> scope.loader().equals(loader));
  }

  @Override
  public void close(@Nullable URI uri, @Nullable ClassLoader classLoader) {
    closeAll(scope(uri, classLoader)::equals);
  }

  /** Returns false: the one optional feature, store-by-reference, has no meaning across JVMs. */
  @Override
  public boolean isSupported(OptionalFeature feature) {
    return false;
  }

  private PgCacheManager open(Scope scope, Properties properties) {
    opening.lock();
    try {
      PgCacheManager manager = managers.get(scope);
      if (manager == null) {
        manager =
            new TableCacheManager(
                this, scope.uri(), scope.loader(), properties, () -> managers.remove(scope));
        managers.put(scope, manager);
      }
      return manager;
    } finally {
      opening.unlock();
    }
  }

  private Scope scope(@Nullable URI uri, @Nullable ClassLoader loader) {
    return new Scope(
        requireNonNullElse(uri, DEFAULT_URI), requireNonNullElse(loader, getDefaultClassLoader()));
  }

  private void closeAll(Predicate<Scope> chosen) {
    managers.forEach(
        (scope, manager) -> {
          if (chosen.test(scope)) {
            manager.close();
          }
        });
  }
}
