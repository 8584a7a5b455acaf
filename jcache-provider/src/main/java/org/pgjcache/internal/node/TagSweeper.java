package org.pgjcache.internal.node;

import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.BackgroundTask;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.entry.TagStore;

/**
 * Now and then has the entries of invalidated tags expire, for the sweep to delete, and then
 * deletes the tags' marks.
 */
final class TagSweeper {
  private static final Duration BETWEEN_LOOKS = Duration.ofMinutes(1);

  private final Database database;
  private final TagStore store;
  private final BackgroundTask walking;
  private Deadline untilLook = new Deadline(Duration.ZERO);
  private TagStore.@Nullable Walk due;

  TagSweeper(Database database) {
    this.database = database;
    store = new TagStore(database);
    walking = new BackgroundTask(database.workers(), this::walkIfDue);
  }

  void request() {
    if (!database.isDistributed()) {
      walking.request();
    }
  }

  private void walkIfDue() {
    if (due == null && untilLook.hasPassed()) {
      untilLook = new Deadline(BETWEEN_LOOKS);
      due = store.dueWalk().orElse(null);
    }
    TagStore.Walk walk = due;
    if (walk == null || !store.mayBegin(walk)) {
      return;
    }
    due = null;
    Optional<TagStore.Place> next = Optional.of(TagStore.Place.START);
    while (next.isPresent()) {
      long start = System.nanoTime();
      next = store.expire(next.get());
      // Nothing waits for this, so it takes only a small share of one connection.
      LockSupport.parkNanos(4 * (System.nanoTime() - start));
      if (Thread.currentThread().isInterrupted()) {
        return;
      }
    }
    for (boolean more = true; more && !Thread.currentThread().isInterrupted(); ) {
      more = store.forget(walk);
    }
  }
}
