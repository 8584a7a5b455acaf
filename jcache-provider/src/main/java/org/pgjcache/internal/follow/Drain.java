package org.pgjcache.internal.follow;

import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Hashes;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.follow.ChangeLog;
import org.pgjcache.internal.store.follow.Cursor;
import org.pgjcache.internal.store.follow.CursorStore;
import org.pgjcache.internal.store.follow.TriggerStore;

/**
 * One pass over what lies beyond a cursor: evict, wait until every node has heard, and only then
 * move the cursor. Nodes may do this at once, or die halfway. At worst an eviction is repeated.
 *
 * <p>A key that an open transaction has must not hold up the others. The cursor lists it as
 * withheld, so no node gets beyond its change without learning of it, and each pass tries it again.
 *
 * @param identity the same for the watches, on any node, that map rows to the same keys
 * @param stopServing keeps this node from serving what is about to go
 */
record Drain(
    Database database, String identity, Target target, List<Rule> rules, Runnable stopServing) {
  /** Each pass writes and tries them all. With more, the whole cache waits. */
  private static final int MOST_WITHHELD = 1000;

  /** What a pass evicts. */
  enum Extent {
    CHANGES,
    EVERYTHING
  }

  Position run(@Nullable Position from, Round round, Extent extent) {
    Catalog catalog = from == null ? round.catalog() : from.newerOf(round.catalog());
    long id =
        Hashes.of(
            target.namespace() + '\n' + identity + '\n' + new TreeSet<>(catalog.sources(rules)));
    if (catalog.absence(rules).isPresent()) {
      // This is how doctor learns of the table.
      if (catalog.of(rules).stream().allMatch(table -> table.obstacle().isEmpty())) {
        new CursorStore(database).register(id, catalog.of(rules));
      }
      Set<Key> withheld = extent == Extent.EVERYTHING ? evictAll() : evict(withheldAt(from));
      return new Position(id, round.glance().generation(), null, withheld, Set.of(), catalog);
    }
    ChangeLog.Reading reading = read(id, from, catalog);
    Cursor cursor = reading.cursor();
    if (cursor.basis() != basis(reading, catalog)) {
      catalog = surveyAgain(catalog);
    }
    boolean startsAfresh = cursor.basis() != basis(reading, catalog);
    Set<Long> suspects =
        startsAfresh
            ? new TriggerStore(database).writers(catalog.of(rules))
            : cursor.suspects().stream()
                .filter(suspect -> !reading.snapshot().sees(suspect))
                .collect(Collectors.toSet());
    boolean isUpset = startsAfresh || !suspects.equals(cursor.suspects()) || !reading.isWhole();
    Optional<List<Key>> keys =
        isUpset || extent == Extent.EVERYTHING
            ? Optional.empty()
            : Evictions.of(reading, target, rules, catalog);
    var outdated = new TreeSet<>(cursor.withheld());
    outdated.addAll(withheldAt(from));
    keys.ifPresent(outdated::addAll);
    Set<Key> withheld = keys.isEmpty() ? evictAll() : evict(outdated);
    if (withheld.size() > MOST_WITHHELD) {
      stopServing.run();
      throw new CacheException(
          "open transactions keep over %d of its outdated keys".formatted(MOST_WITHHELD));
    }
    if (isUpset || !reading.changes().isEmpty() || !withheld.equals(cursor.withheld())) {
      new CursorStore(database)
          .move(
              new Cursor(
                  id,
                  cursor.birth(),
                  basis(reading, catalog),
                  reading.snapshot(),
                  withheld,
                  suspects));
    }
    if (extent == Extent.EVERYTHING && !cursor.withheld().containsAll(withheld)) {
      // No other node has had a reason to look at the cursor.
      new ChangeLog(database).outdate(Collections.min(catalog.sources(rules)));
    }
    return new Position(id, reading.generation(), reading.snapshot(), withheld, suspects, catalog);
  }

  private Set<Key> evict(Set<Key> keys) {
    return keys.isEmpty() ? Set.of() : target.evict(List.copyOf(keys));
  }

  private Set<Key> evictAll() {
    stopServing.run();
    return target.evictAll();
  }

  private static Set<Key> withheldAt(@Nullable Position position) {
    return position == null ? Set.of() : position.withheld();
  }

  private ChangeLog.Reading read(long id, @Nullable Position from, Catalog catalog) {
    var log = new ChangeLog(database);
    Set<Long> sources = catalog.sources(rules);
    // After a crash, transaction ids may be used again.
    Optional<ChangeLog.Reading> onward =
        from == null || from.cursor() != id
            ? log.read(id, sources, null)
            : log.read(id, sources, from.snapshot())
                .filter(reading -> reading.generation().equals(from.generation()));
    return onward
        .or(
            () -> {
              new CursorStore(database).register(id, catalog.of(rules));
              return log.read(id, sources, null);
            })
        .orElseThrow(() -> new CacheException("the change log has just been emptied"));
  }

  /** The cursor may be ahead of this node's survey. */
  private Catalog surveyAgain(Catalog before) {
    Catalog now = Catalog.survey(new TriggerStore(database), rules);
    if (now.absence(rules).isPresent() || !now.sources(rules).equals(before.sources(rules))) {
      throw new CacheException("a followed table has just been altered");
    }
    return now;
  }

  private long basis(ChangeLog.Reading reading, Catalog catalog) {
    return Hashes.of(reading.generation()) ^ catalog.shape(rules);
  }
}
