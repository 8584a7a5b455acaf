package org.pgjcache.internal.jcache;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Optional;
import javax.cache.processor.EntryProcessor;
import javax.cache.processor.EntryProcessorException;
import javax.cache.processor.MutableEntry;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.store.Change;
import org.pgjcache.internal.store.Change.Action;
import org.pgjcache.internal.store.Change.Condition;
import org.pgjcache.internal.store.Database;
import org.pgjcache.internal.store.Expiry;
import org.pgjcache.internal.store.Session;

/**
 * One run of an entry processor on a claimed key: it records what the processor does, and then does
 * it.
 */
final class Invocation<K, V> implements MutableEntry<K, V> {
  private enum Effect {
    NONE,
    ACCESS,
    LOAD,
    WRITE,
    REMOVE
  }

  private final Parts<K, V> parts;
  private final Item<K, V> item;
  private final boolean existed;
  private @Nullable V value;
  private Effect effect = Effect.NONE;
  private boolean mayLoad;

  private Invocation(Parts<K, V> parts, Item<K, V> item, @Nullable V value) {
    this.parts = parts;
    this.item = item;
    this.value = value;
    this.existed = value != null;
    this.mayLoad = !existed;
  }

  static <K, V, T extends @Nullable Object> T run(
      Parts<K, V> parts,
      Session session,
      K key,
      EntryProcessor<K, V, T> processor,
      Object[] arguments) {
    Item<K, V> item = parts.items().toFill(key);
    var writes = new ClaimedWrites<>(parts, session);
    return writes.withKey(
        Change.of(Action.CLAIM, Condition.ANY).with(Change.Option.RETURN_OLD),
        item,
        (hold, found) -> {
          var entry =
              new Invocation<>(
                  parts, item, parts.items().values().decode(item.id(), found.before()));
          parts.statistics().noteLookUp(entry.existed);
          T result = entry.process(processor, arguments);
          if (entry.effect != Effect.LOAD || session instanceof Database) {
            entry.takeEffect(writes, hold);
          }
          return result;
        });
  }

  @Override
  public K getKey() {
    return item.key();
  }

  @Override
  public boolean exists() {
    return value != null;
  }

  @Override
  public @Nullable V getValue() {
    ReadThrough<K, V> loader = parts.readThrough();
    if (effect == Effect.NONE && existed) {
      effect = Effect.ACCESS;
    } else if (mayLoad && loader != null) {
      mayLoad = false;
      value =
          parts
              .namespace()
              .counts()
              .loads()
              .time(() -> Optional.ofNullable(loader.load(item.key())))
              .orElse(null);
      effect = value == null ? Effect.NONE : Effect.LOAD;
    }
    return value;
  }

  @Override
  public void setValue(V newValue) {
    value = parts.items().check(newValue);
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

  private <T extends @Nullable Object> T process(
      EntryProcessor<K, V, T> processor, Object[] arguments) {
    try {
      return processor.process(this, arguments);
    } catch (EntryProcessorException e) {
      throw e;
    } catch (Exception e) {
      throw new EntryProcessorException(e);
    }
  }

  private void takeEffect(ClaimedWrites<K, V> writes, Hold<K, V> hold) {
    switch (effect) {
      case NONE -> {}
      case ACCESS -> {
        Expiry expiry = parts.expiry().onAccess();
        hold.write(
            Change.of(Action.RETIME, Condition.CLAIMED).expiring(expiry, expiry), List.of(item));
      }
      case LOAD -> {
        Expiry expiry = parts.expiry().onCreate();
        hold.write(
            Change.of(Action.FILL, Condition.CLAIMED).expiring(expiry, expiry),
            List.of(parts.items().with(item, requireNonNull(value))));
      }
      case WRITE ->
          writes.write(
              hold, Intent.put(), parts.items().with(item, requireNonNull(value)), existed);
      case REMOVE -> writes.write(hold, Intent.remove(), item, existed);
    }
  }
}
