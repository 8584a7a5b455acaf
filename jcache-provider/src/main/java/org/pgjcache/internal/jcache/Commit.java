package org.pgjcache.internal.jcache;

import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
import java.util.List;
import javax.cache.event.CacheEntryListenerException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.store.Batches;
import org.pgjcache.internal.store.Cell;
import org.pgjcache.internal.store.Change;
import org.pgjcache.internal.store.Change.Option;
import org.pgjcache.internal.store.Database;
import org.pgjcache.internal.store.Result;
import org.pgjcache.internal.store.Session;
import org.pgjcache.internal.store.Ticket;
import org.pgjcache.internal.store.Transaction;
import org.pgjcache.internal.store.Written;

/**
 * The one road that every write takes: the statement, then statistics and listeners from its
 * results, and on closing the wait for other nodes. A listener's failure is thrown only after that
 * wait.
 */
final class Commit<K, V> implements AutoCloseable {
  private final Parts<K, V> parts;
  private final Session session;
  private final List<Ticket> tickets = new ArrayList<>();
  private @Nullable Throwable listenerFailure;

  Commit(Parts<K, V> parts, Session session) {
    this.parts = parts;
    this.session = session;
  }

  /** Applies a change to one key, waiting while it is claimed. */
  Result apply(Change change, Cell cell) {
    Deadline deadline = parts.lockDeadline();
    while (true) {
      Result result = attempt(change, List.of(cell)).get(0);
      if (result.kind() != Result.Kind.BUSY) {
        return result;
      }
      parts.awaitKey(cell.key(), deadline);
    }
  }

  /**
   * Applies a change to distinct keys in order, a batch at a time, and returns how many live
   * entries it removed.
   */
  long applyAll(Change change, List<Cell> cells) {
    long removed = 0;
    for (List<Cell> batch : Batches.of(cells, Cell::size)) {
      Deadline deadline = parts.lockDeadline();
      for (List<Cell> pending = batch; !pending.isEmpty(); ) {
        var written = new Written(attempt(change, pending), List.of());
        List<Cell> busy = written.busy(pending);
        removed += written.count(Result.Kind.REMOVED);
        awaitOthers();
        if (!busy.isEmpty()) {
          parts.awaitKey(busy.get(0).key(), deadline);
        }
        pending = busy;
      }
    }
    return removed;
  }

  /** Sends one statement. */
  List<Result> attempt(Change change, List<Cell> cells) {
    boolean makesEvents = change.action() != Change.Action.TOUCH && !change.has(Option.SILENT);
    // A transaction's events come by mail, once it has committed.
    if (!makesEvents || !parts.listeners().any() || session instanceof Transaction) {
      return send(change, cells);
    }
    try (KeyLocks.Held unused = parts.listeners().takeTurns(cells)) {
      List<Result> results =
          send(change.with(Option.RETURN_OLD).with(Option.TELLS_OWN_LISTENERS), cells);
      parts.listeners().tell(cells, results, this::noteFailure);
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

  private List<Result> send(Change change, List<Cell> cells) {
    Written written = parts.namespace().write(session, change, cells);
    tickets.addAll(written.tickets());
    written.results().forEach(result -> parts.statistics().noteWrite(change, result));
    return written.results();
  }

  private void awaitOthers() {
    parts.namespace().await(tickets);
    tickets.clear();
    if (session instanceof Database) {
      parts.namespace().awaitRoom();
    }
  }

  private void noteFailure(Throwable failure) {
    listenerFailure = requireNonNullElse(listenerFailure, failure);
  }
}
