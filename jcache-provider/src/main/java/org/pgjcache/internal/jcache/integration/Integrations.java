package org.pgjcache.internal.jcache.integration;

import javax.cache.configuration.CompleteConfiguration;
import javax.cache.expiry.ExpiryPolicy;
import javax.cache.integration.CacheLoader;
import javax.cache.integration.CacheWriter;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.config.CacheSettings;

/** The loader, writer and expiry policy that one cache's factories make, until the cache closes. */
public final class Integrations<K, V> implements AutoCloseable {
  private final CacheSettings cache;
  private final @Nullable ReadThrough<K, V> loader;
  private final @Nullable ReadThrough<K, V> readThrough;
  private final @Nullable WriteThrough<K, V> writeThrough;
  private final ExpiryRule expiryRule;
  private final @Nullable Object[] resources;

  @SuppressWarnings("unchecked")
  public Integrations(CacheSettings cache, CompleteConfiguration<K, V> configuration) {
    CacheLoader<K, V> madeLoader =
        configuration.getCacheLoaderFactory() == null
            ? null
            : configuration.getCacheLoaderFactory().create();
    var writer =
        (CacheWriter<K, V>)
            (configuration.getCacheWriterFactory() == null
                ? null
                : configuration.getCacheWriterFactory().create());
    ExpiryPolicy policy = configuration.getExpiryPolicyFactory().create();
    this.cache = cache;
    loader = madeLoader == null ? null : new ReadThrough<>(madeLoader);
    readThrough = configuration.isReadThrough() ? loader : null;
    writeThrough =
        writer != null && configuration.isWriteThrough() ? new WriteThrough<>(writer) : null;
    expiryRule = new ExpiryRule(cache, policy);
    resources = new Object[] {madeLoader, writer, policy};
  }

  /** Returns the loader, which serves {@code loadAll} even if reads do not use it. */
  public @Nullable ReadThrough<K, V> loader() {
    return loader;
  }

  /** Returns the loader, if reads use it. */
  public @Nullable ReadThrough<K, V> readThrough() {
    return readThrough;
  }

  /** Returns the writer, if writes use it. */
  public @Nullable WriteThrough<K, V> writeThrough() {
    return writeThrough;
  }

  public ExpiryRule expiryRule() {
    return expiryRule;
  }

  @Override
  public void close() {
    Resources.close(cache, resources);
  }
}
