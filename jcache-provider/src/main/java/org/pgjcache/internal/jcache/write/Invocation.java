package org.pgjcache.internal.jcache.write;

import static java.util.Objects.requireNonNull;

import java.util.function.Function;
import javax.cache.processor.EntryProcessor;
import javax.cache.processor.EntryProcessorException;
import javax.cache.processor.MutableEntry;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Unwrapping;
import org.pgjcache.internal.jcache.entry.TypedEntries;

/**
 * The entry that a processor is given. It records what the processor does, and changes nothing
 * itself.
 */
final class Invocation<K, V> implements MutableEntry<K, V> {
  /** What the run comes to. */
  enum Effect {
    NONE,
    ACCESS,
    LOAD,
    WRITE,
    REMOVE
  }

  private final TypedEntries<K, V> entries;
  private final K key;
  private final Function<K, @Nullable V> loader;
  private final boolean existed;
  private @Nullable V value;
  private Effect effect = Effect.NONE;
  private boolean mayLoad;

  Invocation(
      TypedEntries<K, V> entries, K key, @Nullable V value, Function<K, @Nullable V> loader) {
    this.entries = entries;
    this.key = key;
    this.loader = loader;
    this.value = value;
    this.existed = value != null;
    this.mayLoad = !existed;
  }

  @Override
  public K getKey() {
    return key;
  }

  @Override
  public boolean exists() {
    return value != null;
  }

  @Override
  public @Nullable V getValue() {
    if (effect == Effect.NONE && existed) {
      effect = Effect.ACCESS;
    } else if (mayLoad) {
      mayLoad = false;
      value = loader.apply(key);
      effect = value == null ? Effect.NONE : Effect.LOAD;
    }
    return value;
  }

  @Override
  public void setValue(V newValue) {
    value = entries.check(newValue);
    effect = Effect.WRITE;
    mayLoad = false;
  }

  @Override
  public void remove() {
    // Creating an entry and removing it again comes to nothing.
    effect = effect == Effect.WRITE && !existed ? Effect.NONE : Effect.REMOVE;
    value = null;
    mayLoad = false;
  }

  @Override
  public <T> T unwrap(Class<T> type) {
    return Unwrapping.as(type, this);
  }

  <T extends @Nullable Object> T process(EntryProcessor<K, V, T> processor, Object[] arguments) {
    try {
      return processor.process(this, arguments);
    } catch (EntryProcessorException e) {
      throw e;
    } catch (Exception e) {
      throw new EntryProcessorException(e);
    }
  }

  Effect effect() {
    return effect;
  }

  boolean existed() {
    return existed;
  }

  /** Returns the value that a write or a load has left. */
  V newValue() {
    return requireNonNull(value);
  }
}
