package org.pgjcache.internal.jcache;

import static java.util.concurrent.TimeUnit.MICROSECONDS;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.codec.Key;
import org.pgjcache.internal.store.Batches;
import org.pgjcache.internal.store.Cell;
import org.pgjcache.internal.store.Change;
import org.pgjcache.internal.store.Result;
import org.pgjcache.internal.store.Session;
import org.pgjcache.internal.store.Transaction;

/**
 * Runs the application's code on keys that no other caller in the cluster is working on.
 *
 * <p>It works on whichever keys it gets and comes back for the rest, so it never waits while it
 * holds a claim, and bulk operations cannot deadlock. Local callers queue in memory, so only one of
 * them asks the table.
 */
record Claimer<K, V>(Parts<K, V> parts, Session session) {
  /** What a claim is for. */
  enum Purpose {
    /** Other writers wait. */
    WRITE,
    /** Other writers go ahead, and the load is not stored. */
    LOAD
  }

  /** Calls the work until each item, distinct and in order, has been in one hold. */
  void run(Purpose purpose, Change claim, List<Item<K, V>> items, Consumer<Hold<K, V>> work) {
    for (List<Item<K, V>> batch : Batches.of(items, item -> 0)) {
      var pending = new LinkedHashMap<Key, Item<K, V>>();
      batch.forEach(item -> pending.put(item.id(), item));
      while (!pending.isEmpty()) {
        Deadline deadline = parts.lockDeadline();
        try (var commit = new Commit<>(parts, session);
            KeyLocks.Held queue = parts.queues().none();
            Hold<K, V> hold =
                claimSome(
                    purpose,
                    claim,
                    firstInLine(queue, pending.values(), deadline),
                    commit,
                    deadline)) {
          hold.found().forEach(found -> pending.remove(found.item().id()));
          work.accept(hold);
        }
      }
    }
  }

  private List<Item<K, V>> firstInLine(
      KeyLocks.Held queue, Collection<Item<K, V>> items, Deadline deadline) {
    // A transaction may hold the very row that the first in line is waiting for.
    if (session instanceof Transaction) {
      return List.copyOf(items);
    }
    var free = new ArrayList<Item<K, V>>();
    for (Item<K, V> item : items) {
      if (queue.take(item.id(), null)) {
        free.add(item);
      }
    }
    if (free.isEmpty()) {
      free.add(items.iterator().next());
      if (!queue.take(free.get(0).id(), deadline)) {
        throw parts.keyBusy();
      }
    }
    return free;
  }

  private Hold<K, V> claimSome(
      Purpose purpose,
      Change claim,
      List<Item<K, V>> items,
      Commit<K, V> commit,
      Deadline deadline) {
    long token =
        ThreadLocalRandom.current().nextLong(1, Long.MAX_VALUE)
            * (purpose == Purpose.LOAD ? -1 : 1);
    Change change =
        claim.underClaim(token).by(MICROSECONDS.convert(parts.node().claims().length()));
    List<Cell> cells = items.stream().map(item -> Cell.of(item.id())).toList();
    while (true) {
      List<Result> results = commit.attempt(change, cells);
      List<Hold.Found<K, V>> found =
          IntStream.range(0, items.size())
              .filter(i -> results.get(i).kind() != Result.Kind.BUSY)
              .mapToObj(i -> new Hold.Found<>(items.get(i), results.get(i)))
              .toList();
      if (!found.isEmpty()) {
        return new Hold<>(parts, session, commit, token, found);
      }
      parts.awaitKey(items.get(0).id(), deadline);
    }
  }
}
