package org.pgjcache.internal.jcache;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.pgjcache.CacheUnavailableException;
import org.pgjcache.internal.codec.Key;
import org.pgjcache.internal.store.Change;
import org.pgjcache.internal.store.Change.Action;
import org.pgjcache.internal.store.Change.Condition;
import org.pgjcache.internal.store.Database;
import org.pgjcache.internal.store.Expiry;
import org.pgjcache.internal.store.Session;

/**
 * Loads each key once across the cluster. A write that overlaps a load breaks its claim, and the
 * loaded value is then returned but not stored.
 */
final class Loads<K, V> {
  private static final Change IF_ABSENT = Change.of(Action.CLAIM, Condition.ABSENT);
  private static final Change REGARDLESS = Change.of(Action.CLAIM, Condition.ANY);

  private final Parts<K, V> parts;
  private final Session session;
  private final Function<List<K>, Map<K, V>> loader;
  private final Intent<V> intent;
  private final Map<K, V> values = new HashMap<>();
  private final Set<Key> settled = new HashSet<>();
  private @Nullable CacheUnavailableException loadersOwn;

  /** Prepares one call's loads; the intent gives their expiry. */
  Loads(Parts<K, V> parts, Session session, Intent<V> intent, Function<List<K>, Map<K, V>> loader) {
    this.parts = parts;
    this.session = session;
    this.intent = intent;
    this.loader = loader;
  }

  /**
   * Returns the values of keys that a read has missed. Inside a transaction, or in an outage if the
   * cache is set to miss, it loads them without storing them.
   */
  Map<K, V> fill(Collection<? extends K> keys) {
    List<Item<K, V>> items = itemsOf(keys);
    // No other node sees a claim that is not committed, so a remove could not break it.
    boolean stored =
        session instanceof Database
            && parts
                .namespace()
                .orMiss(
                    session,
                    () -> {
                      run(Action.FILL, IF_ABSENT, items);
                      return true;
                    },
                    false);
    if (loadersOwn != null) {
      throw loadersOwn;
    }
    if (!stored) {
      load(unsettled(items));
    }
    return values;
  }

  /** Loads the keys that are absent. */
  void addAll(Collection<? extends K> keys) {
    run(Action.STORE, IF_ABSENT, itemsOf(keys));
  }

  /** Loads the keys, whether absent or not. */
  void replaceAll(Collection<? extends K> keys) {
    run(Action.STORE, REGARDLESS, itemsOf(keys));
  }

  private void run(Action action, Change claim, List<Item<K, V>> items) {
    var claimer = new Claimer<>(parts, session);
    claimer.run(Claimer.Purpose.LOAD, claim, items, hold -> work(hold, action));
    // What is left has a value that cannot be decoded here. Replacing that is a change, which other
    // nodes must hear of.
    claimer.run(
        Claimer.Purpose.LOAD,
        REGARDLESS.with(Change.Option.RETURN_OLD),
        unsettled(items),
        hold -> work(hold, Action.FILL));
  }

  private void work(Hold<K, V> hold, Action action) {
    var missing = new ArrayList<Hold.Found<K, V>>();
    for (Hold.Found<K, V> found : hold.found()) {
      boolean replaces = found.isClaimed() && action == Action.STORE;
      V current =
          replaces
              ? null
              : parts.items().values().decode(found.item().id(), found.result().before());
      if (current != null) {
        values.put(found.item().key(), current);
        settled.add(found.item().id());
      } else if (found.isClaimed()) {
        missing.add(found);
      }
    }
    load(missing.stream().map(Hold.Found::item).toList());
    var byExpiry = new HashMap<Expiry, List<Item<K, V>>>();
    for (Hold.Found<K, V> found : missing) {
      V value = values.get(found.item().key());
      if (value != null) {
        Expiry expiry =
            found.result().existed() && action == Action.STORE
                ? intent.onUpdate(parts.expiry())
                : intent.onCreate(parts.expiry());
        byExpiry
            .computeIfAbsent(expiry, same -> new ArrayList<>())
            .add(parts.items().with(found.item(), value));
      }
    }
    byExpiry.forEach(
        (expiry, items) ->
            hold.write(Change.of(action, Condition.CLAIMED).expiring(expiry, expiry), items));
  }

  private void load(List<Item<K, V>> items) {
    if (items.isEmpty()) {
      return;
    }
    try {
      Map<K, V> loaded =
          parts
              .namespace()
              .counts()
              .loads()
              .time(() -> loader.apply(items.stream().map(Item::key).toList()));
      for (Item<K, V> item : items) {
        settled.add(item.id());
        V value = loaded.get(item.key());
        if (value != null) {
          values.put(item.key(), value);
        }
      }
    } catch (CacheUnavailableException e) {
      // Not to be mistaken for this cache's outage, after which the loader would run again.
      loadersOwn = e;
      throw e;
    }
  }

  private List<Item<K, V>> itemsOf(Collection<? extends K> keys) {
    return Items.ordered(keys.stream().map(parts.items()::toFill));
  }

  private List<Item<K, V>> unsettled(List<Item<K, V>> items) {
    return items.stream().filter(item -> !settled.contains(item.id())).toList();
  }
}
