package org.pgjcache.internal.jcache.write;

import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
import java.util.List;
import javax.cache.event.CacheEntryListenerException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.KeyLocks;
import org.pgjcache.internal.base.Patience;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Transaction;
import org.pgjcache.internal.store.entry.Batches;
import org.pgjcache.internal.store.entry.Change;
import org.pgjcache.internal.store.entry.Change.Option;
import org.pgjcache.internal.store.entry.EncodedEntry;
import org.pgjcache.internal.store.entry.Result;
import org.pgjcache.internal.store.entry.Tags;
import org.pgjcache.internal.store.entry.Ticket;
import org.pgjcache.internal.store.entry.WriteResults;

/**
 * One call's statements on the {@link WritePath}. Closing waits for other nodes, and only then
 * throws a listener's failure.
 */
final class PendingWrite implements AutoCloseable {
  private final WritePath path;
  private final List<Ticket> tickets = new ArrayList<>();
  private @Nullable Throwable listenerFailure;

  PendingWrite(WritePath path) {
    this.path = path;
  }

  /** Applies a change to one key, waiting while it is claimed. */
  Result apply(Change change, EncodedEntry entry) {
    Deadline deadline = path.waits().newDeadline();
    Result first = attempt(change, List.of(entry), deadline).get(0);
    if (first.kind() != Result.Kind.BUSY) {
      return first;
    }
    try (KeyLocks.Held place = path.waits().queues().none()) {
      while (true) {
        path.waits().await(entry.key(), deadline);
        // A transaction may hold the very row that the first in line is waiting for.
        if (path.session() instanceof Database) {
          path.waits().queue(place, entry.key(), deadline);
        }
        Result result = attempt(change, List.of(entry), deadline).get(0);
        if (result.kind() != Result.Kind.BUSY) {
          return result;
        }
      }
    }
  }

  /**
   * Applies a change to distinct keys in order, a batch at a time, and returns how many live
   * entries it removed.
   */
  long applyAll(Change change, List<EncodedEntry> entries) {
    long removed = 0;
    for (List<EncodedEntry> batch : Batches.of(entries, EncodedEntry::size)) {
      Deadline deadline = path.waits().newDeadline();
      for (List<EncodedEntry> pending = batch; !pending.isEmpty(); ) {
        var written = new WriteResults(attempt(change, pending, deadline), List.of());
        List<EncodedEntry> busy = written.busy(pending);
        removed += written.count(Result.Kind.REMOVED);
        awaitOthers();
        if (!busy.isEmpty()) {
          path.waits().await(busy.get(0).key(), deadline);
        }
        pending = busy;
      }
    }
    return removed;
  }

  /** Sends a statement for each batch. */
  List<Result> attemptAll(Change change, List<EncodedEntry> entries, Deadline deadline) {
    var results = new ArrayList<Result>(entries.size());
    Batches.of(entries, EncodedEntry::size, change.mostKeys())
        .forEach(batch -> results.addAll(attempt(change, batch, deadline)));
    return results;
  }

  Tags tags() {
    return path.tags();
  }

  /** Leaves the wait for other nodes to the caller, or to nobody. */
  List<Ticket> takeTickets() {
    List<Ticket> taken = List.copyOf(tickets);
    tickets.clear();
    return taken;
  }

  /** Sends one statement. */
  List<Result> attempt(Change change, List<EncodedEntry> entries) {
    return attempt(change, entries, path.waits().newDeadline());
  }

  /** Does the same, waiting for row locks only until the call's deadline. */
  List<Result> attempt(Change change, List<EncodedEntry> entries, Deadline deadline) {
    // A claim may clear away an expired entry. If that was another key's, only the table knows
    // whose.
    if (change.action() == Change.Action.CLAIM
        && entries.stream().anyMatch(entry -> entry.key().isGuess())) {
      return send(
          change,
          entries.stream().map(entry -> EncodedEntry.of(Key.of(entry.key().text()))).toList(),
          deadline);
    }
    boolean makesEvents = change.action() != Change.Action.TOUCH && !change.has(Option.SILENT);
    // A transaction's events come through the table, once it has committed.
    if (!makesEvents || !path.listeners().any() || path.session() instanceof Transaction) {
      return send(change, entries, deadline);
    }
    try (KeyLocks.Held unused = path.listeners().takeTurns(entries)) {
      List<Result> results =
          send(change.with(Option.RETURN_OLD).with(Option.TELLS_OWN_LISTENERS), entries, deadline);
      path.listeners().tell(entries, results, this::noteFailure);
      return results;
    }
  }

  @Override
  public void close() {
    awaitOthers();
    if (listenerFailure instanceof Error error) {
      throw error;
    }
    if (listenerFailure != null) {
      throw listenerFailure instanceof CacheEntryListenerException wrapped
          ? wrapped
          : new CacheEntryListenerException(listenerFailure);
    }
  }

  private List<Result> send(Change change, List<EncodedEntry> entries, Deadline deadline) {
    WriteResults written =
        Patience.forLocks(
            deadline,
            () -> path.namespace().write(path.session(), change.tagged(path.tags()), entries));
    tickets.addAll(written.tickets());
    written.results().forEach(result -> path.statistics().noteWrite(change, result));
    return written.results();
  }

  private void awaitOthers() {
    path.namespace().await(tickets);
    tickets.clear();
    if (path.session() instanceof Database) {
      path.namespace().awaitRoom();
    }
  }

  private void noteFailure(Throwable failure) {
    listenerFailure = requireNonNullElse(listenerFailure, failure);
  }
}
