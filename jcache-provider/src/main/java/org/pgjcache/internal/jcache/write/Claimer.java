package org.pgjcache.internal.jcache.write;

import static java.util.concurrent.TimeUnit.MICROSECONDS;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.KeyLocks;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.jcache.entry.TypedEntry;
import org.pgjcache.internal.node.Claims;
import org.pgjcache.internal.node.Namespace;
import org.pgjcache.internal.node.TypedValues;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Transaction;
import org.pgjcache.internal.store.entry.Change;
import org.pgjcache.internal.store.entry.Change.Action;
import org.pgjcache.internal.store.entry.Change.Condition;
import org.pgjcache.internal.store.entry.EncodedEntry;
import org.pgjcache.internal.store.entry.Result;

/**
 * Runs the application's code on keys that no other caller in the cluster is working on.
 *
 * <p>It works on whichever keys it gets and comes back for the rest, so it never waits while it
 * holds a claim, and bulk operations cannot deadlock. Local callers queue in memory, so only one of
 * them asks the table.
 *
 * @param mostKeys how many keys the work is given at once
 */
public record Claimer(
    Namespace namespace,
    TypedValues<?> values,
    Claims claims,
    KeyLocks queues,
    KeyWaits waits,
    WritePath path,
    int mostKeys) {
  /** What a claim is for. */
  public enum Purpose {
    /** Other writers wait. */
    WRITE,
    /** Other writers go ahead, and the load is not stored. */
    LOAD
  }

  /** Returns a claimer that gives the work up to this many keys at once. */
  public Claimer taking(int keys) {
    return new Claimer(namespace, values, claims, queues, waits, path, keys);
  }

  /**
   * Returns a claimer that throws {@link KeyBusyException} where this one would wait, and that no
   * local caller queues behind.
   */
  public Claimer impatient() {
    return new Claimer(
        namespace,
        values,
        claims,
        new KeyLocks(),
        new KeyWaits(namespace, claims, Duration.ZERO),
        path,
        mostKeys);
  }

  /** Calls the work until each item, distinct and in order, has been given to it once. */
  public <K, V> void run(
      Purpose purpose,
      Change claim,
      List<TypedEntry<K, V>> items,
      Consumer<ClaimedKeys<K, V>> work) {
    for (int start = 0; start < items.size(); start += mostKeys) {
      List<TypedEntry<K, V>> batch = items.subList(start, Math.min(items.size(), start + mostKeys));
      var pending = new LinkedHashMap<Key, TypedEntry<K, V>>();
      batch.forEach(item -> pending.put(item.id(), item));
      while (!pending.isEmpty()) {
        Deadline deadline = waits.newDeadline();
        try (PendingWrite write = path.begin();
            KeyLocks.Held queue = queues.none();
            ClaimedKeys<K, V> claimedKeys =
                claimSome(
                    purpose,
                    claim,
                    firstInLine(queue, pending.values(), deadline),
                    write,
                    deadline)) {
          claimedKeys.found().forEach(found -> pending.remove(found.item().id()));
          work.accept(claimedKeys);
        }
      }
    }
  }

  private <K, V> List<TypedEntry<K, V>> firstInLine(
      KeyLocks.Held queue, Collection<TypedEntry<K, V>> items, Deadline deadline) {
    // A transaction may hold the very row that the first in line is waiting for.
    if (path.session() instanceof Transaction) {
      return List.copyOf(items);
    }
    var free = new ArrayList<TypedEntry<K, V>>();
    for (TypedEntry<K, V> item : items) {
      if (queue.take(item.id(), null)) {
        free.add(item);
      }
    }
    if (free.isEmpty()) {
      free.add(items.iterator().next());
      if (!queue.take(free.get(0).id(), deadline)) {
        throw waits.keyBusy();
      }
    }
    return free;
  }

  private <K, V> ClaimedKeys<K, V> claimSome(
      Purpose purpose,
      Change claim,
      List<TypedEntry<K, V>> items,
      PendingWrite write,
      Deadline deadline) {
    long token =
        ThreadLocalRandom.current().nextLong(1, Long.MAX_VALUE)
            * (purpose == Purpose.LOAD ? -1 : 1);
    Change change = claim.underClaim(token).by(MICROSECONDS.convert(claims.length()));
    List<EncodedEntry> entries = items.stream().map(item -> EncodedEntry.of(item.id())).toList();
    while (true) {
      List<Result> results = write.attemptAll(change, entries, deadline);
      Set<Key> taken = evictStrangers(items, results, write, token);
      List<ClaimedKeys.Found<K, V>> found =
          IntStream.range(0, items.size())
              .filter(
                  i ->
                      results.get(i).kind() != Result.Kind.BUSY
                          && !taken.contains(items.get(i).id()))
              .mapToObj(i -> new ClaimedKeys.Found<>(items.get(i), results.get(i)))
              .toList();
      if (!found.isEmpty()) {
        return new ClaimedKeys<>(
            write,
            token,
            found,
            keys ->
                claims.keep(
                    namespace, token, path.session() instanceof Database ? keys : List.of()));
      }
      waits.await(items.get(0).id(), deadline);
    }
  }

  /**
   * Evicts the claimed entries that belong to an unequal key of the same text, so that no work sees
   * their values. Returns their keys, which must be claimed again.
   */
  private <K, V> Set<Key> evictStrangers(
      List<TypedEntry<K, V>> items, List<Result> results, PendingWrite write, long token) {
    var doubtful = new ArrayList<Key>(0);
    for (int i = 0; i < items.size(); i++) {
      if (items.get(i).id().isGuess()
          && results.get(i).kind() == Result.Kind.CLAIMED
          && results.get(i).existed()) {
        doubtful.add(items.get(i).id());
      }
    }
    if (doubtful.isEmpty()) {
      return Set.of();
    }
    // A row that is gone vouches for nothing either.
    var strangers = new TreeSet<>(doubtful);
    namespace.reader().probeAll(path.session(), doubtful).stream()
        .filter(row -> values.owns(row.key(), row))
        .forEach(row -> strangers.remove(row.key()));
    if (!strangers.isEmpty()) {
      write.attempt(
          Change.of(Action.DELETE, Condition.CLAIMED).underClaim(token).with(Change.Option.SILENT),
          strangers.stream().map(EncodedEntry::of).toList());
    }
    return strangers;
  }
}
