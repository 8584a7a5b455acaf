package org.pgjcache.internal.follow;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.config.TableName;
import org.pgjcache.internal.store.follow.ChangeLog;
import org.pgjcache.internal.store.follow.Excuse;
import org.pgjcache.internal.store.follow.FollowedTable;
import org.pgjcache.internal.store.follow.RowChange;

/** Works out which keys some rows of the log outdate. */
final class Evictions {
  private record Tally(long transaction, Key key, TableName table) {}

  private final Target target;
  private final ChangeLog.Reading reading;
  private final Set<Key> keys = new TreeSet<>();
  private final Map<Tally, Integer> tallies = new HashMap<>();

  private Evictions(Target target, ChangeLog.Reading reading) {
    this.target = target;
    this.reading = reading;
  }

  /** Returns the keys in order, or nothing if everything must go. */
  static Optional<List<Key>> of(
      ChangeLog.Reading reading, Target target, List<Rule> rules, Catalog catalog) {
    var evictions = new Evictions(target, reading);
    for (Rule rule : rules) {
      FollowedTable table = catalog.of(rule);
      for (RowChange row : reading.changes()) {
        if (row.source() == table.source() && !evictions.add(row, rule, table)) {
          return Optional.empty();
        }
      }
    }
    return Optional.of(evictions.unexcused());
  }

  /** Returns false if the row cannot be mapped. */
  private boolean add(RowChange row, Rule rule, FollowedTable table) {
    Excuse excuse = reading.excuses().get(row.transaction());
    if (excuse != null && covers(excuse, target.whole())) {
      return true;
    }
    Optional<List<Key>> mapped =
        row.narrowedTo(rule.columns()).flatMap(values -> rule.keys().of(values, table));
    for (Key key : Set.copyOf(mapped.orElse(List.of()))) {
      if (excuse != null && covers(excuse, key)) {
        continue;
      }
      if (excuse == null || table.rewritesRows()) {
        keys.add(key);
      } else {
        tallies.merge(new Tally(row.transaction(), key, rule.table()), 1, Integer::sum);
      }
    }
    return mapped.isPresent();
  }

  private boolean covers(Excuse excuse, Key key) {
    return excuse.rows().containsKey(Excuse.subject(target.namespace(), key));
  }

  /**
   * One row more than the transaction knows of is the work of plain SQL, a cascade or a trigger.
   */
  private List<Key> unexcused() {
    tallies.forEach(
        (tally, rows) -> {
          long subject = Excuse.subject(target.namespace(), tally.key(), tally.table());
          if (!rows.equals(
              requireNonNull(reading.excuses().get(tally.transaction())).rows().get(subject))) {
            keys.add(tally.key());
          }
        });
    return List.copyOf(keys);
  }
}
