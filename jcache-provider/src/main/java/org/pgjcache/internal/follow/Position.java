package org.pgjcache.internal.follow;

import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.store.follow.Snapshot;

/**
 * How far a watch has got.
 *
 * @param cursor the id of its cursor
 * @param snapshot every change that it shows has been evicted; null while a table is not followed
 * @param withheld the exceptions, which open transactions had
 * @param catalog the survey under which that holds
 */
record Position(
    long cursor,
    String generation,
    @Nullable Snapshot snapshot,
    Set<Key> withheld,
    Set<Long> suspects,
    Catalog catalog) {
  /** Returns whether a change may have committed by then that the log does not show. */
  boolean isUpsetBy(String laterGeneration, Snapshot later, Catalog survey, List<Rule> rules) {
    return !generation.equals(laterGeneration)
        || suspects.stream().anyMatch(later::sees)
        || (survey.askedAt() - catalog.askedAt() > 0
            && survey.shape(rules) != catalog.shape(rules));
  }

  Catalog newerOf(Catalog other) {
    return other.askedAt() - catalog.askedAt() > 0 ? other : catalog;
  }

  /** Moves over a round that has found nothing. */
  Position past(Round round) {
    return new Position(
        cursor,
        generation,
        snapshot == null ? null : snapshot.orLater(round.glance().snapshot()),
        withheld,
        suspects,
        newerOf(round.catalog()));
  }
}
