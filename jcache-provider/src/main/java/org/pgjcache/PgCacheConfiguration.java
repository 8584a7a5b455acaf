package org.pgjcache;

import static java.util.Objects.requireNonNull;

import com.esotericsoftware.kryo.Kryo;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import javax.cache.CacheException;
import javax.cache.configuration.CompleteConfiguration;
import javax.cache.configuration.MutableConfiguration;
import javax.crypto.SecretKey;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.config.Setting;

/**
 * A JCache configuration with pgjcache's own settings for one cache. They override the manager's
 * general settings, and yield to those given for the cache by name ({@code
 * pgjcache.cache.<name>.*}).
 *
 * @param <K> the type of keys
 * @param <V> the type of values
 */
public final class PgCacheConfiguration<K, V> extends MutableConfiguration<K, V> {
  private static final long serialVersionUID = 1;

  /** The settings, by their names without the {@code pgjcache.} prefix. */
  private final HashMap<String, Object> settings = new HashMap<>();

  /** Creates the default configuration. */
  public PgCacheConfiguration() {}

  /** Creates the default configuration for these types. */
  public PgCacheConfiguration(Class<K> keyType, Class<V> valueType) {
    super.setTypes(keyType, valueType);
  }

  /** Creates a copy. */
  public PgCacheConfiguration(CompleteConfiguration<K, V> other) {
    super(other);
    if (other instanceof PgCacheConfiguration<K, V> ours) {
      settings.putAll(ours.settings);
    }
  }

  /** Sets whether this node keeps local copies, and how fresh. */
  public PgCacheConfiguration<K, V> setNearCache(NearCacheMode mode) {
    return set("near-cache", mode);
  }

  /** Bounds the local copies, in bytes. */
  public PgCacheConfiguration<K, V> setNearCacheSize(long bytes) {
    return set("near-cache-size", bytes);
  }

  /** Makes entries expire this long after each write, unless the cache has an expiry policy. */
  public PgCacheConfiguration<K, V> setTimeToLive(Duration timeToLive) {
    return set("time-to-live", timeToLive);
  }

  /** Has reads that come with a loader reload entries of this age in the background. */
  public PgCacheConfiguration<K, V> setRefreshAfter(Duration age) {
    return set("refresh-after", age);
  }

  /** Sets what reads do while the database is unreachable. */
  public PgCacheConfiguration<K, V> setOnError(ErrorMode mode) {
    return set("on-error", mode);
  }

  /** Sets who deletes the rows of expired entries. */
  public PgCacheConfiguration<K, V> setCleanUp(CleanUpMode mode) {
    return set("clean-up", mode);
  }

  /** Bounds the number of entries in the table; those written longest ago go first. */
  public PgCacheConfiguration<K, V> setMaxEntries(long entries) {
    return set("max-entries", entries);
  }

  /** Bounds the bytes of keys and values in the table; those written longest ago go first. */
  public PgCacheConfiguration<K, V> setMaxSize(long bytes) {
    return set("max-size", bytes);
  }

  /** Answers lookups of absent keys from a filter in memory, with no round trip. */
  public PgCacheConfiguration<K, V> enableMissFilter() {
    return set("miss-filter", true);
  }

  /** Stores values with this codec in place of Kryo. */
  public PgCacheConfiguration<K, V> setCodec(Codec<V> codec) {
    return set("codec", codec);
  }

  /**
   * Prepares each Kryo instance, for instance with {@code addDefaultSerializer}. It must do the
   * same on every node.
   */
  public PgCacheConfiguration<K, V> setKryoCustomizer(Consumer<Kryo> customizer) {
    return set("kryo-customizer", customizer);
  }

  /** Encrypts values with AES-GCM. The first key encrypts, and any of them decrypts. */
  public PgCacheConfiguration<K, V> setEncryptionKeys(List<? extends SecretKey> keys) {
    return set("encryption-keys", List.copyOf(keys));
  }

  /**
   * Sets any per-cache setting by its name without the {@code pgjcache.} prefix.
   *
   * @param value text as in a settings file, or an object of the setting's type
   * @throws CacheException if there is no such setting
   */
  public PgCacheConfiguration<K, V> set(String name, Object value) {
    settings.put(Setting.perCache(name, name).key(), requireNonNull(value, name));
    return this;
  }

  /** Returns what has been set here, by name. */
  public Map<String, Object> getSettings() {
    return Map.copyOf(settings);
  }

  /** Compares JCache's part, and pgjcache's settings, of which a plain configuration has none. */
  @Override
  public boolean equals(@Nullable Object other) {
    return super.equals(other)
        && settings.equals(
            other instanceof PgCacheConfiguration<?, ?> ours ? ours.settings : Map.of());
  }

  @Override
  public int hashCode() {
    return super.hashCode() + settings.hashCode();
  }
}
