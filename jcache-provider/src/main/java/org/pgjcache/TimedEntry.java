package org.pgjcache;

import java.time.Instant;
import java.util.Optional;

/**
 * An entry with its times, by the database's clock.
 *
 * @param <K> the type of keys
 * @param <V> the type of values
 * @param key the key
 * @param value the value
 * @param createdAt when the key last went from absent to present
 * @param updatedAt when the value was last written
 * @param expiresAt when the entry expires, or empty if it is eternal
 */
public record TimedEntry<K, V>(
    K key, V value, Instant createdAt, Instant updatedAt, Optional<Instant> expiresAt) {}
