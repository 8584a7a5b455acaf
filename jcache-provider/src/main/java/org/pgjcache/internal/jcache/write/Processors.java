package org.pgjcache.internal.jcache.write;

import java.util.List;
import java.util.Optional;
import javax.cache.processor.EntryProcessor;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Counts;
import org.pgjcache.internal.jcache.entry.TypedEntries;
import org.pgjcache.internal.jcache.entry.TypedEntry;
import org.pgjcache.internal.jcache.integration.ExpiryRule;
import org.pgjcache.internal.jcache.integration.ReadThrough;
import org.pgjcache.internal.jcache.management.Statistics;
import org.pgjcache.internal.node.Following;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Session;
import org.pgjcache.internal.store.entry.Change;
import org.pgjcache.internal.store.entry.Change.Action;
import org.pgjcache.internal.store.entry.Change.Condition;
import org.pgjcache.internal.store.entry.Expiry;

/** Runs entry processors, each on a claimed key, and then does what the processor did. */
public record Processors<K, V>(
    Session session,
    ClaimedWrites<K, V> writes,
    TypedEntries<K, V> entries,
    ExpiryRule rule,
    Statistics statistics,
    Counts.Stopwatch loads,
    @Nullable ReadThrough<K, V> readThrough) {
  public <T extends @Nullable Object> T invoke(
      K key, EntryProcessor<K, V, T> processor, Object[] arguments) {
    TypedEntry<K, V> item = entries.toFill(key);
    writes.claimer().path().evictIfOutdated(item.id());
    return writes.withKey(
        Change.of(Action.CLAIM, Condition.ANY).with(Change.Option.RETURN_OLD),
        item,
        (claimedKeys, found) -> {
          Following following = writes.claimer().namespace().following();
          following.checkServing();
          following.beforeLoad();
          V before =
              following.withholds(item.id())
                  ? null
                  : entries.values().decode(item.id(), found.before());
          var entry = new Invocation<>(entries, key, before, this::load);
          statistics.noteLookUp(entry.existed());
          T result = entry.process(processor, arguments);
          if (entry.effect() != Invocation.Effect.LOAD || session instanceof Database) {
            takeEffect(entry, item, claimedKeys);
          }
          return result;
        });
  }

  private @Nullable V load(K key) {
    ReadThrough<K, V> loader = readThrough;
    return loader == null
        ? null
        : loads.time(() -> Optional.ofNullable(loader.load(key))).orElse(null);
  }

  private void takeEffect(
      Invocation<K, V> entry, TypedEntry<K, V> item, ClaimedKeys<K, V> claimedKeys) {
    switch (entry.effect()) {
      case NONE -> {}
      case ACCESS -> {
        Expiry expiry = rule.onAccess();
        claimedKeys.write(
            Change.of(Action.RETIME, Condition.CLAIMED).expiring(expiry, expiry), List.of(item));
      }
      case LOAD -> {
        Expiry expiry = rule.onCreate();
        claimedKeys.write(
            Change.of(Action.FILL, Condition.CLAIMED).expiring(expiry, expiry),
            List.of(entries.with(item, entry.newValue())));
      }
      case WRITE ->
          writes.write(
              claimedKeys, Intent.put(), entries.with(item, entry.newValue()), entry.existed());
      case REMOVE -> writes.write(claimedKeys, Intent.remove(), item, entry.existed());
    }
  }
}
