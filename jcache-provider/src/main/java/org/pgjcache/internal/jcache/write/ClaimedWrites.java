package org.pgjcache.internal.jcache.write;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.pgjcache.CacheUnavailableException;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.jcache.entry.TypedEntries;
import org.pgjcache.internal.jcache.entry.TypedEntry;
import org.pgjcache.internal.jcache.integration.ExpiryRule;
import org.pgjcache.internal.jcache.integration.WriteThrough;
import org.pgjcache.internal.store.entry.Change;
import org.pgjcache.internal.store.entry.Change.Action;
import org.pgjcache.internal.store.entry.Change.Condition;
import org.pgjcache.internal.store.entry.EncodedEntry;
import org.pgjcache.internal.store.entry.Expiry;
import org.pgjcache.internal.store.entry.Result;

/**
 * Writes that claim their keys first, so that the cache writer and the expiry policy see them in
 * the order they take effect.
 */
public record ClaimedWrites<K, V>(
    Claimer claimer,
    TypedEntries<K, V> entries,
    ExpiryRule rule,
    @Nullable WriteThrough<K, V> writeThrough) {
  private static final Change CLAIM = Change.of(Action.CLAIM, Condition.ANY);

  /** Runs a step on one claimed key, and returns its result. */
  <T extends @Nullable Object> T withKey(
      Change claim, TypedEntry<K, V> item, BiFunction<ClaimedKeys<K, V>, Result, T> step) {
    var result = new ArrayList<T>(1);
    claimer.run(
        Claimer.Purpose.WRITE,
        claim,
        List.of(item),
        claimedKeys -> result.add(step.apply(claimedKeys, claimedKeys.found().get(0).result())));
    return result.get(0);
  }

  Outcome<V> apply(Intent<V> intent, TypedEntry<K, V> item) {
    return withKey(
        intent.looks() ? CLAIM.with(Change.Option.RETURN_OLD) : CLAIM,
        item,
        (claimedKeys, found) -> {
          V before = intent.looks() ? entries.values().decode(item.id(), found.before()) : null;
          boolean existed = intent.looks() ? before != null : found.existed();
          if (intent.looks()
              ? !intent.accepts(before)
              : intent.condition() == Condition.PRESENT && !existed) {
            return new Outcome<>(false, existed, before, null);
          }
          TypedEntry<K, V> next =
              intent.action() == Action.INCREMENT
                  ? entries.with(item, Counters.add(entries, found, before, intent.delta()))
                  : item;
          write(claimedKeys, intent, next, existed);
          return new Outcome<>(true, existed, before, next.value());
        });
  }

  /** Writes one claimed item through: its value, or its removal if it has none. */
  void write(
      ClaimedKeys<K, V> claimedKeys, Intent<V> intent, TypedEntry<K, V> item, boolean existed) {
    if (writeThrough != null && intent.action() != Action.RETIME) {
      writeThrough.apply(item);
    }
    writeOrFail(claimedKeys, change(intent, existed), List.of(item));
  }

  long applyAll(Intent<V> intent, List<TypedEntry<K, V>> items) {
    var removed = new AtomicLong();
    claimer.run(
        Claimer.Purpose.WRITE,
        CLAIM,
        items,
        claimedKeys -> {
          List<TypedEntry<K, V>> claimed =
              claimedKeys.found().stream().map(ClaimedKeys.Found::item).toList();
          WriteThrough.Taken<K, V> taken =
              writeThrough == null
                  ? new WriteThrough.Taken<>(claimed, null)
                  : writeThrough.applyAll(claimed);
          Set<Key> existing =
              claimedKeys.found().stream()
                  .filter(found -> found.result().existed())
                  .map(found -> found.item().id())
                  .collect(Collectors.toSet());
          taken.items().stream()
              .collect(Collectors.groupingBy(item -> change(intent, existing.contains(item.id()))))
              .forEach(
                  (change, group) ->
                      removed.addAndGet(
                          writeOrFail(claimedKeys, change, group).stream()
                              .filter(result -> result.kind() == Result.Kind.REMOVED)
                              .count()));
          if (taken.failure() != null) {
            throw taken.failure();
          }
        });
    return removed.get();
  }

  /** Writes to claimed keys, where a lost claim means that the caller's atomic step has failed. */
  private List<Result> writeOrFail(
      ClaimedKeys<K, V> claimedKeys, Change change, List<TypedEntry<K, V>> items) {
    List<Result> results = claimedKeys.write(change, items);
    List<EncodedEntry> lost =
        IntStream.range(0, items.size())
            .filter(i -> results.get(i).kind() == Result.Kind.LOST)
            .mapToObj(i -> EncodedEntry.of(items.get(i).id()))
            .toList();
    if (lost.isEmpty()) {
      return results;
    }
    if (writeThrough != null) {
      // The writer has run, and nobody knows whether before or after the caller that took over.
      claimedKeys.discard(lost);
    }
    throw new CacheUnavailableException(
        entries
            .cache()
            .say(
                "the entry was not written: this node was out of touch for longer than "
                    + Setting.LEASE
                    + " and lost its claim on the key, or the table was emptied"),
        null);
  }

  private Change change(Intent<V> intent, boolean existed) {
    Expiry expiry = existed ? intent.onUpdate(rule) : intent.onCreate(rule);
    return Change.of(intent.action().stores() ? Action.STORE : intent.action(), Condition.CLAIMED)
        .expiring(expiry, expiry);
  }
}
