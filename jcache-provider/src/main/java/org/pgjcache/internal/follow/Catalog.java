package org.pgjcache.internal.follow;

import static java.util.Objects.requireNonNull;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.pgjcache.internal.base.Hashes;
import org.pgjcache.internal.config.TableName;
import org.pgjcache.internal.store.follow.FollowedTable;
import org.pgjcache.internal.store.follow.TriggerStore;

/**
 * One survey of followed tables.
 *
 * @param askedAt when it began, by {@link System#nanoTime}
 */
record Catalog(Map<TableName, FollowedTable> tables, long askedAt) {
  static Catalog survey(TriggerStore store, Collection<Rule> rules) {
    long asked = System.nanoTime();
    return new Catalog(store.survey(rules.stream().map(Rule::table).distinct().toList()), asked);
  }

  boolean covers(List<Rule> rules) {
    return rules.stream().allMatch(rule -> tables.containsKey(rule.table()));
  }

  FollowedTable of(Rule rule) {
    return requireNonNull(tables.get(rule.table()));
  }

  List<FollowedTable> of(List<Rule> rules) {
    return rules.stream().map(this::of).distinct().toList();
  }

  Set<Long> sources(List<Rule> rules) {
    return rules.stream().map(rule -> of(rule).source()).collect(Collectors.toSet());
  }

  /** Returns a number that changes whenever these rules' tables may have changed unlogged. */
  long shape(List<Rule> rules) {
    long shape = 0;
    for (Rule rule : rules) {
      shape = Hashes.scramble(Hashes.scramble(shape ^ of(rule).shape()) + of(rule).losses());
    }
    return shape;
  }

  /** Returns why the log does not show every change that these rules need. */
  Optional<String> absence(List<Rule> rules) {
    return rules.stream()
        .flatMap(
            rule ->
                of(rule)
                    .obstacleFor(rule.columns())
                    .or(
                        () ->
                            Optional.of(
                                    "it has no trigger. As its owner, run: "
                                        + of(rule).command(rule.columns()))
                                .filter(any -> !of(rule).hasTrigger()))
                    .map(why -> "table " + of(rule).name() + " cannot be followed, because " + why)
                    .stream())
        .findFirst();
  }

  long[] lossCounters() {
    return tables.values().stream().mapToLong(FollowedTable::lossCounter).toArray();
  }

  long losses() {
    return tables.values().stream().mapToLong(FollowedTable::losses).sum();
  }
}
