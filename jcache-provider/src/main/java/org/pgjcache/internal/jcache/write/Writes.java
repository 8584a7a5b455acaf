package org.pgjcache.internal.jcache.write;

import java.util.ArrayList;
import java.util.List;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.jcache.entry.TypedEntries;
import org.pgjcache.internal.jcache.entry.TypedEntry;
import org.pgjcache.internal.jcache.integration.ExpiryRule;
import org.pgjcache.internal.jcache.management.Statistics;
import org.pgjcache.internal.node.TypedValues;
import org.pgjcache.internal.store.entry.Change;
import org.pgjcache.internal.store.entry.Change.Action;
import org.pgjcache.internal.store.entry.Change.Condition;
import org.pgjcache.internal.store.entry.EncodedEntry;
import org.pgjcache.internal.store.entry.Result;

/**
 * Carries out intents: in one statement, unless the application's code must run between reading and
 * writing.
 */
public record Writes<K, V>(
    WritePath path,
    ClaimedWrites<K, V> claimed,
    TypedEntries<K, V> entries,
    ExpiryRule rule,
    AccessExpiry accessExpiry,
    Statistics statistics,
    KeyWaits waits) {
  public Outcome<V> apply(Intent<V> intent, TypedEntry<K, V> given) {
    if (intent.looks() || intent.action() == Action.RETIME) {
      path.evictIfOutdated(given.id());
    }
    TypedEntry<K, V> item = restorable(given);
    long start = statistics.start();
    Outcome<V> outcome =
        needsClaim(intent)
            ? claimed.apply(intent, item)
            : item.id().isGuess() ? guessed(intent, item) : direct(intent, item);
    if (intent.looks()) {
      statistics.noteLookUp(outcome.existed());
    }
    if (intent.condition() == Condition.EQUAL && outcome.existed() && !outcome.applied()) {
      accessExpiry.note(item.id(), null);
    }
    stop(intent, start);
    return outcome;
  }

  /**
   * Applies a put or a remove to distinct items in order, and returns how many entries it removed.
   */
  public long applyAll(Intent<V> intent, List<TypedEntry<K, V>> given) {
    List<TypedEntry<K, V>> items =
        path.listeners().any() ? given.stream().map(this::restorable).toList() : given;
    long start = statistics.start();
    long removed =
        needsClaim(intent) || items.stream().anyMatch(item -> item.id().isGuess())
            ? claimed.applyAll(intent, items)
            : path.applyAll(change(intent), items.stream().map(TypedEntry::encoded).toList());
    stop(intent, start);
    return removed;
  }

  /** Removes keys that a scan found. */
  public long removeAll(List<Key> keys) {
    var known = new ArrayList<TypedEntry<K, V>>();
    var others = new ArrayList<EncodedEntry>();
    for (Key key : keys.stream().sorted().toList()) {
      K restored = claimed.writeThrough() == null ? null : entries.restore(key);
      if (restored != null) {
        known.add(new TypedEntry<>(restored, null, EncodedEntry.of(key)));
      } else {
        others.add(EncodedEntry.of(key));
      }
    }
    return applyAll(Intent.remove(), known)
        + path.applyAll(Change.of(Action.DELETE, Condition.ANY), others);
  }

  /** Deletes keys with no word to the writer, listeners or statistics. */
  public void clear(List<Key> keys) {
    path.applyAll(
        Change.of(Action.DELETE, Condition.ANY).with(Change.Option.SILENT),
        keys.stream().sorted().map(EncodedEntry::of).toList());
  }

  /**
   * The row may be that of an unequal key with the same text, which only a claim gives the time to
   * find out. A put that nobody hears of can just overwrite it.
   */
  private Outcome<V> guessed(Intent<V> intent, TypedEntry<K, V> item) {
    if (intent.action() == Action.STORE && !intent.looks()) {
      try (PendingWrite pending = path.begin()) {
        Result result =
            pending
                .attempt(
                    change(intent).with(Change.Option.ONLY_IF_UNHEARD), List.of(item.encoded()))
                .get(0);
        if (result.kind() != Result.Kind.BUSY) {
          return new Outcome<>(true, false, null, null);
        }
      }
    }
    return claimed.apply(intent, item);
  }

  /** This node's listeners get the key from what was sent, which for a removal is only its text. */
  private TypedEntry<K, V> restorable(TypedEntry<K, V> item) {
    return item.encoded().value() == null && item.id().data().length == 0 && path.listeners().any()
        ? entries.toFill(item.key())
        : item;
  }

  private boolean needsClaim(Intent<V> intent) {
    return (claimed.writeThrough() != null && intent.action() != Action.RETIME)
        || (intent.action().stores() && intent.lifetime() == null && !rule.isConstant())
        || (intent.action() == Action.INCREMENT && !entries.values().codec().countsInSql());
  }

  private Change change(Intent<V> intent) {
    Change change =
        Change.of(intent.action(), intent.condition())
            .expiring(intent.onCreate(rule), intent.onUpdate(rule));
    return intent.action() == Action.INCREMENT
        ? change.by(intent.delta())
        : intent.looks() && intent.condition() != Condition.EQUAL
            ? change.with(Change.Option.RETURN_OLD)
            : change;
  }

  /**
   * SQL compares bytes, but equal values may differ in those, and a value that cannot be decoded
   * counts as absent. So what it refuses is judged again here, and retried against exactly the
   * bytes it found.
   */
  private Outcome<V> direct(Intent<V> intent, TypedEntry<K, V> item) {
    TypedValues<V> values = entries.values();
    Change first =
        intent.expected() == null
            ? change(intent)
            : change(intent).ifEqualTo(values.encode(item.id(), intent.expected()));
    Deadline deadline = waits.newDeadline();
    try (PendingWrite pending = path.begin()) {
      for (Change change = first; ; ) {
        Result result = pending.apply(change, item.encoded());
        V before = intent.looks() ? values.decode(item.id(), result.before()) : null;
        if (result.kind() == Result.Kind.NOT_COUNTER) {
          throw Counters.notACounter(entries.cache());
        }
        if (result.kind() == Result.Kind.OVERFLOW) {
          throw Counters.overflow(entries.cache());
        }
        if (result.kind() != Result.Kind.UNMET) {
          return new Outcome<>(
              true,
              result.existed() && intent.condition() != Condition.ABSENT,
              before,
              intent.action() == Action.INCREMENT
                  ? values.decode(item.id(), result.after())
                  : null);
        }
        if (!intent.accepts(before)) {
          return new Outcome<>(false, before != null, before, null);
        }
        if (deadline.hasPassed()) {
          throw waits.keyBusy();
        }
        change =
            result.before() == null
                ? first
                : first
                    .ifEqualTo(result.before())
                    .expiring(
                        first.onCreate(), before == null ? first.onCreate() : first.onUpdate());
      }
    }
  }

  private void stop(Intent<V> intent, long start) {
    if (intent.action() != Action.RETIME) {
      statistics.stop(
          intent.action().stores() ? statistics.putNanos : statistics.removeNanos, start);
    }
  }
}
