package org.pgjcache.internal.jcache;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.Key;
import org.pgjcache.internal.store.Change;
import org.pgjcache.internal.store.Change.Action;
import org.pgjcache.internal.store.Change.Condition;
import org.pgjcache.internal.store.Expiry;
import org.pgjcache.internal.store.Result;
import org.pgjcache.internal.store.Session;

/**
 * Writes that claim their keys first, so that the cache writer and the expiry policy see them in
 * the order they take effect.
 */
record ClaimedWrites<K, V>(Parts<K, V> parts, Session session) {
  private static final Change CLAIM = Change.of(Action.CLAIM, Condition.ANY);

  /** Runs a step on one claimed key, and returns its result. */
  <T extends @Nullable Object> T withKey(
      Change claim, Item<K, V> item, BiFunction<Hold<K, V>, Result, T> step) {
    var result = new ArrayList<T>(1);
    new Claimer<>(parts, session)
        .run(
            Claimer.Purpose.WRITE,
            claim,
            List.of(item),
            hold -> result.add(step.apply(hold, hold.found().get(0).result())));
    return result.get(0);
  }

  Outcome<V> apply(Intent<V> intent, Item<K, V> item) {
    return withKey(
        intent.looks() ? CLAIM.with(Change.Option.RETURN_OLD) : CLAIM,
        item,
        (hold, found) -> {
          V before =
              intent.looks() ? parts.items().values().decode(item.id(), found.before()) : null;
          boolean existed = intent.looks() ? before != null : found.existed();
          if (!intent.accepts(before)) {
            return new Outcome<>(false, existed, before, null);
          }
          Item<K, V> next =
              intent.action() == Action.INCREMENT
                  ? parts.items().with(item, Counters.add(parts, found, before, intent.delta()))
                  : item;
          write(hold, intent, next, existed);
          return new Outcome<>(true, existed, before, next.value());
        });
  }

  /** Writes one claimed item through: its value, or its removal if it has none. */
  void write(Hold<K, V> hold, Intent<V> intent, Item<K, V> item, boolean existed) {
    if (parts.writeThrough() != null) {
      parts.writeThrough().apply(item);
    }
    hold.writeOrFail(change(intent, existed), List.of(item));
  }

  long applyAll(Intent<V> intent, List<Item<K, V>> items) {
    var removed = new AtomicLong();
    new Claimer<>(parts, session)
        .run(
            Claimer.Purpose.WRITE,
            CLAIM,
            items,
            hold -> {
              List<Item<K, V>> claimed = hold.found().stream().map(Hold.Found::item).toList();
              WriteThrough.Taken<K, V> taken =
                  parts.writeThrough() == null
                      ? new WriteThrough.Taken<>(claimed, null)
                      : parts.writeThrough().applyAll(claimed);
              Set<Key> existing =
                  hold.found().stream()
                      .filter(found -> found.result().existed())
                      .map(found -> found.item().id())
                      .collect(Collectors.toSet());
              taken.items().stream()
                  .collect(
                      Collectors.groupingBy(item -> change(intent, existing.contains(item.id()))))
                  .forEach(
                      (change, group) ->
                          removed.addAndGet(
                              hold.writeOrFail(change, group).stream()
                                  .filter(result -> result.kind() == Result.Kind.REMOVED)
                                  .count()));
              if (taken.failure() != null) {
                throw taken.failure();
              }
            });
    return removed.get();
  }

  private Change change(Intent<V> intent, boolean existed) {
    Expiry expiry = existed ? intent.onUpdate(parts.expiry()) : intent.onCreate(parts.expiry());
    return Change.of(intent.action().stores() ? Action.STORE : Action.DELETE, Condition.CLAIMED)
        .expiring(expiry, expiry);
  }
}
