package org.pgjcache.internal.jcache.read;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.CacheUnavailableException;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.jcache.entry.TypedEntries;
import org.pgjcache.internal.jcache.entry.TypedEntry;
import org.pgjcache.internal.jcache.write.ClaimedKeys;
import org.pgjcache.internal.jcache.write.Claimer;
import org.pgjcache.internal.jcache.write.Intent;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.entry.Change;
import org.pgjcache.internal.store.entry.Change.Action;
import org.pgjcache.internal.store.entry.Change.Condition;
import org.pgjcache.internal.store.entry.Expiry;
import org.pgjcache.internal.store.entry.Result;
import org.pgjcache.internal.store.entry.Row;

/** The loads of one call, and the values that they have found so far. */
final class LoadCall<K, V> {
  private static final Change IF_ABSENT = Change.of(Action.CLAIM, Condition.ABSENT);
  private static final Change REGARDLESS = Change.of(Action.CLAIM, Condition.ANY);

  private final Loads<K, V> loads;
  private final Claimer claimer;
  private final Function<List<K>, Map<K, V>> loader;
  private final Intent<V> intent;
  private final Map<K, V> values = new HashMap<>();
  private final Set<TypedEntry<K, V>> settled = Collections.newSetFromMap(new IdentityHashMap<>());
  private final Set<Key> locked = new HashSet<>();
  private @Nullable CacheUnavailableException loadersOwn;

  LoadCall(Loads<K, V> loads, Claimer claimer, Loader<K, V> loader) {
    this.loads = loads;
    this.claimer = claimer;
    this.intent = loader.intent();
    this.loader = loader.load();
  }

  /**
   * Returns the values of keys that a read has missed. Inside a transaction, while a key is locked
   * or withheld, or in an outage if the cache is set to miss, it loads them without storing them.
   */
  Map<K, V> fill(Collection<? extends K> keys) {
    itemsOf(keys).forEach(this::fillDistinct);
    return values;
  }

  private void fillDistinct(List<TypedEntry<K, V>> items) {
    // No other node sees a claim that is not committed, so a remove could not break it.
    if (loads.session() instanceof Database) {
      loads
          .namespace()
          .lookups()
          .orMiss(
              loads.session(),
              () -> {
                Set<Key> withheld = loads.namespace().following().withheld();
                run(
                    Action.FILL,
                    IF_ABSENT,
                    items.stream().filter(item -> !withheld.contains(item.id())).toList());
                return true;
              },
              false);
    }
    if (loadersOwn != null) {
      throw loadersOwn;
    }
    load(unsettled(items));
  }

  /** Loads the keys that are absent. */
  void addAll(Collection<? extends K> keys) {
    itemsOf(keys).forEach(items -> run(Action.STORE, IF_ABSENT, items));
  }

  /** Loads the keys, whether absent or not. */
  void replaceAll(Collection<? extends K> keys) {
    itemsOf(keys).forEach(items -> run(Action.STORE, REGARDLESS, items));
  }

  /**
   * Loads anew those entries that are still old once they are claimed, and starts their lives
   * again. One that the loader no longer has is removed.
   */
  void reload(List<TypedEntry<K, V>> items) {
    claimer.run(
        Claimer.Purpose.LOAD,
        REGARDLESS,
        items,
        claimedKeys -> {
          List<TypedEntry<K, V>> claimed =
              claimedKeys.found().stream().map(ClaimedKeys.Found::item).toList();

          Set<Key> old =
              loads
                  .namespace()
                  .floor()
                  .unlockedRows(claimed.stream().map(TypedEntry::id).toList())
                  .stream()
                  .filter(loads.refreshes()::isOld)
                  .map(Row::key)
                  .collect(Collectors.toSet());
          List<TypedEntry<K, V>> due =
              claimed.stream().filter(item -> old.contains(item.id())).toList();
          // Either the copy is behind its row, or the row is locked.
          claimed.stream()
              .filter(item -> !old.contains(item.id()))
              .forEach(item -> loads.namespace().drop(item.id()));
          load(due);
          if (!due.stream()
              .allMatch(item -> loads.entries().identify(item.key()).equals(item.id()))) {
            throw new CacheException(
                loads.entries().cache().say("a key was changed while it was being reloaded"));
          }
          store(claimedKeys, Action.FILL, due, item -> intent.onCreate(loads.rule()));
          claimedKeys.write(
              Change.of(Action.DELETE, Condition.CLAIMED),
              due.stream().filter(item -> !values.containsKey(item.key())).toList());
        });
  }

  private void run(Action action, Change claim, List<TypedEntry<K, V>> items) {
    claimer.run(Claimer.Purpose.LOAD, claim, items, claimedKeys -> work(claimedKeys, action));
    // What is left has a value that cannot be decoded here. Replacing that is a change, which other
    // nodes must hear of.
    claimer.run(
        Claimer.Purpose.LOAD,
        REGARDLESS.with(Change.Option.RETURN_OLD),
        unsettled(items).stream().filter(item -> !locked.contains(item.id())).toList(),
        claimedKeys -> work(claimedKeys, Action.FILL));
  }

  private void work(ClaimedKeys<K, V> claimedKeys, Action action) {
    var missing = new ArrayList<ClaimedKeys.Found<K, V>>();
    for (ClaimedKeys.Found<K, V> found : claimedKeys.found()) {
      boolean replaces = found.isClaimed() && action == Action.STORE;
      // Only under a claim has the entry been shown to be this key's.
      V current =
          replaces
                  || !loads.namespace().following().mayServe(found.item().id())
                  || (!found.isClaimed() && found.item().id().isGuess())
              ? null
              : loads.entries().values().decode(found.item().id(), found.result().before());
      if (current != null) {
        values.put(found.item().key(), current);
        settled.add(found.item());
      } else if (found.isClaimed()) {
        missing.add(found);
      } else if (found.result().kind() == Result.Kind.LOST) {
        locked.add(found.item().id());
      }
    }
    List<TypedEntry<K, V>> items = missing.stream().map(ClaimedKeys.Found::item).toList();
    Set<Key> replaced =
        missing.stream()
            .filter(found -> found.result().existed() && action == Action.STORE)
            .map(found -> found.item().id())
            .collect(Collectors.toSet());
    load(items);
    store(
        claimedKeys,
        action,
        items,
        item ->
            replaced.contains(item.id())
                ? intent.onUpdate(loads.rule())
                : intent.onCreate(loads.rule()));
  }

  private void store(
      ClaimedKeys<K, V> claimedKeys,
      Action action,
      List<TypedEntry<K, V>> loaded,
      Function<TypedEntry<K, V>, Expiry> expiries) {
    var byExpiry = new HashMap<Expiry, List<TypedEntry<K, V>>>();
    for (TypedEntry<K, V> item : loaded) {
      V value = values.get(item.key());
      if (value != null) {
        byExpiry
            .computeIfAbsent(expiries.apply(item), same -> new ArrayList<>())
            .add(loads.entries().with(item, value));
      }
    }
    byExpiry.forEach(
        (expiry, items) ->
            claimedKeys.write(
                Change.of(action, Condition.CLAIMED).expiring(expiry, expiry), items));
  }

  private void load(List<TypedEntry<K, V>> items) {
    if (items.isEmpty()) {
      return;
    }
    loads.namespace().following().beforeLoad();
    try {
      Map<K, V> loaded =
          loads
              .namespace()
              .counts()
              .loads()
              .time(() -> loader.apply(items.stream().map(TypedEntry::key).toList()));
      for (TypedEntry<K, V> item : items) {
        settled.add(item);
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

  private List<List<TypedEntry<K, V>>> itemsOf(Collection<? extends K> keys) {
    return TypedEntries.ordered(keys.stream().map(loads.entries()::toFill));
  }

  private List<TypedEntry<K, V>> unsettled(List<TypedEntry<K, V>> items) {
    return items.stream().filter(item -> !settled.contains(item)).toList();
  }
}
