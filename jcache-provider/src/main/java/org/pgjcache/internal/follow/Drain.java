package org.pgjcache.internal.follow;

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
 * @param identity the same for the watches, on any node, that map rows to the same keys
 * @param beforeEvictingAll keeps this node from serving what is about to go
 */
record Drain(
    Database database,
    String identity,
    Target target,
    List<Rule> rules,
    Runnable beforeEvictingAll) {
  Position run(@Nullable Position from, Round round) {
    Catalog catalog = from == null ? round.catalog() : from.newerOf(round.catalog());
    long id =
        Hashes.of(
            target.namespace() + '\n' + identity + '\n' + new TreeSet<>(catalog.sources(rules)));
    if (catalog.absence(rules).isPresent()) {
      // This is how doctor learns of the table.
      if (catalog.of(rules).stream().allMatch(table -> table.obstacle().isEmpty())) {
        new CursorStore(database).register(id, catalog.of(rules));
      }
      return new Position(id, round.glance().generation(), null, Set.of(), catalog);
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
        isUpset ? Optional.empty() : Evictions.of(reading, target, rules, catalog);
    if (keys.isEmpty()) {
      evictAll();
    } else if (!keys.get().isEmpty()) {
      target.evict(keys.get());
    }
    if (isUpset || !reading.changes().isEmpty()) {
      new CursorStore(database)
          .move(
              new Cursor(
                  id, cursor.birth(), basis(reading, catalog), reading.snapshot(), suspects));
    }
    return new Position(id, reading.generation(), reading.snapshot(), suspects, catalog);
  }

  void evictAll() {
    beforeEvictingAll.run();
    target.evictAll();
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
