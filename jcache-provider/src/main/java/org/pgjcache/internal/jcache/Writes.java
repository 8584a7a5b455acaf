package org.pgjcache.internal.jcache;

import java.util.ArrayList;
import java.util.List;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.codec.Key;
import org.pgjcache.internal.node.Values;
import org.pgjcache.internal.store.Cell;
import org.pgjcache.internal.store.Change;
import org.pgjcache.internal.store.Change.Action;
import org.pgjcache.internal.store.Change.Condition;
import org.pgjcache.internal.store.Result;
import org.pgjcache.internal.store.Session;

/**
 * Carries out intents: in one statement, unless the application's code must run between reading and
 * writing.
 */
record Writes<K, V>(Parts<K, V> parts, Session session) {
  Outcome<V> apply(Intent<V> intent, Item<K, V> item) {
    long start = parts.statistics().start();
    Outcome<V> outcome =
        needsClaim(intent)
            ? new ClaimedWrites<>(parts, session).apply(intent, item)
            : direct(intent, item);
    if (intent.looks()) {
      parts.statistics().noteLookUp(outcome.existed());
    }
    if (intent.condition() == Condition.EQUAL && outcome.existed() && !outcome.applied()) {
      new Accesses<>(parts, session).note(item.id(), null);
    }
    stop(intent, start);
    return outcome;
  }

  /**
   * Applies a put or a remove to distinct items in order, and returns how many entries it removed.
   */
  long applyAll(Intent<V> intent, List<Item<K, V>> items) {
    long start = parts.statistics().start();
    long removed =
        needsClaim(intent)
            ? new ClaimedWrites<>(parts, session).applyAll(intent, items)
            : applyAll(change(intent), items.stream().map(Item::cell).toList());
    stop(intent, start);
    return removed;
  }

  /** Removes keys that a scan found. */
  long removeAll(List<Key> keys) {
    var known = new ArrayList<Item<K, V>>();
    var others = new ArrayList<Cell>();
    for (Key key : keys.stream().sorted().toList()) {
      K restored = parts.writeThrough() == null ? null : parts.items().restore(key);
      if (restored != null) {
        known.add(new Item<>(restored, null, Cell.of(key)));
      } else {
        others.add(Cell.of(key));
      }
    }
    return applyAll(Intent.remove(), known)
        + applyAll(Change.of(Action.DELETE, Condition.ANY), others);
  }

  /** Deletes keys with no word to the writer, listeners or statistics. */
  void clear(List<Key> keys) {
    applyAll(
        Change.of(Action.DELETE, Condition.ANY).with(Change.Option.SILENT),
        keys.stream().sorted().map(Cell::of).toList());
  }

  private long applyAll(Change change, List<Cell> cells) {
    try (var commit = new Commit<>(parts, session)) {
      return commit.applyAll(change, cells);
    }
  }

  private boolean needsClaim(Intent<V> intent) {
    return (parts.writeThrough() != null && intent.action() != Action.RETIME)
        || (intent.action().stores() && intent.lifetime() == null && !parts.expiry().isConstant())
        || (intent.action() == Action.INCREMENT && !parts.items().values().codec().countsInSql());
  }

  private Change change(Intent<V> intent) {
    Change change =
        Change.of(intent.action(), intent.condition())
            .expiring(intent.onCreate(parts.expiry()), intent.onUpdate(parts.expiry()));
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
  private Outcome<V> direct(Intent<V> intent, Item<K, V> item) {
    Values<V> values = parts.items().values();
    Change first =
        intent.expected() == null
            ? change(intent)
            : change(intent).ifEqualTo(values.encode(item.id(), intent.expected()));
    Deadline deadline = parts.lockDeadline();
    try (var commit = new Commit<>(parts, session)) {
      for (Change change = first; ; ) {
        Result result = commit.apply(change, item.cell());
        V before = intent.looks() ? values.decode(item.id(), result.before()) : null;
        if (result.kind() == Result.Kind.NOT_COUNTER) {
          throw Counters.notACounter(parts);
        }
        if (result.kind() == Result.Kind.OVERFLOW) {
          throw Counters.overflow(parts);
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
          throw parts.keyBusy();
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
    Statistics statistics = parts.statistics();
    if (intent.action() != Action.RETIME) {
      statistics.stop(
          intent.action().stores() ? statistics.putNanos : statistics.removeNanos, start);
    }
  }
}
