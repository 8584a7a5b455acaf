package org.pgjcache.internal.store.entry;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.CacheUnavailableException;

/**
 * Merges concurrent single-key calls into one statement, which costs little more than one for a
 * single key. A lone caller never waits: a call goes at once if a lane is free, and otherwise with
 * all others that queued behind the statements in flight. So a statement always starts after each
 * call that it serves.
 *
 * @param <G> what calls must have in common to share a statement
 */
final class Coalescer<G, Q, R> {
  /** A statement that takes this long is probably held up, and calls stop queueing behind it. */
  private static final Duration PATIENCE = Duration.ofMillis(10);

  /** Few, since whatever holds up one statement may hold up all, and each takes a connection. */
  private static final int SPARE_LANES = 2;

  private static final int LARGEST_BATCH = 128;

  /** For how many statements after a call has had to queue a leader yields before it sends. */
  private static final int CROWDED_STATEMENTS = 16;

  /** With this many queued, a yield would only leave the server idle. */
  private static final int ENOUGH_COMPANY = 8;

  private static final class Queued<Q, R> {
    int running;
    final Deque<Call<Q, R>> calls = new ArrayDeque<>();
  }

  /** A waiting call is woken with its result, or with a lane to run the next batch in. */
  private record Call<Q, R>(Q request, CompletableFuture<Supplier<R>> turn) {
    boolean isWokenWithin(Duration patience) {
      try {
        var unused = turn.get(patience.toNanos(), NANOSECONDS);
        return true;
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        return false;
      } catch (ExecutionException | TimeoutException e) {
        return false;
      }
    }
  }

  private final BiFunction<G, List<Q>, List<R>> statement;
  private final InFlightLimit lanes = new InFlightLimit();

  /** For how many more statements company is expected. */
  private int crowded;

  private final Map<G, Queued<Q, R>> groups = new HashMap<>();

  /** The statement gives one result for each request, and its time-outs bound every wait here. */
  Coalescer(BiFunction<G, List<Q>, List<R>> statement) {
    this.statement = statement;
  }

  R call(G group, Q request) {
    Call<Q, R> waiting = enter(group, request);
    if (waiting == null) {
      return run(group, request);
    }
    if (!waiting.isWokenWithin(PATIENCE) && addLane(group, waiting)) {
      passLane(group);
    }
    return waiting.turn().join().get();
  }

  private synchronized @Nullable Call<Q, R> enter(G group, Q request) {
    Queued<Q, R> queue = groups.computeIfAbsent(group, same -> new Queued<>());
    if (queue.running < lanes.count()) {
      queue.running++;
      return null;
    }
    var call = new Call<Q, R>(request, new CompletableFuture<>());
    queue.calls.add(call);
    crowded = CROWDED_STATEMENTS;
    return call;
  }

  /** Adds a lane, unless the call has left the queue or the spare ones are taken. */
  private synchronized boolean addLane(G group, Call<Q, R> waiting) {
    Queued<Q, R> queue = groups.get(group);
    if (queue == null
        || queue.running >= lanes.count() + SPARE_LANES
        || !queue.calls.contains(waiting)) {
      return false;
    }
    queue.running++;
    return true;
  }

  @SuppressWarnings("ThreadPriorityCheck") // nothing depends on the yield
  private R run(G group, Q own) {
    if (expectsCompany(group)) {
      // Returns at once if a processor is free. If none is, waiting threads get to join the batch.
      Thread.yield();
    }
    List<Call<Q, R>> others = takeQueued(group);
    var requests = new ArrayList<Q>(1 + others.size());
    requests.add(own);
    others.forEach(other -> requests.add(other.request()));
    // This thread's interrupt must not fail the others' calls.
    boolean interrupted = !others.isEmpty() && Thread.interrupted();
    List<R> results;
    try {
      long start = System.nanoTime();
      results = statement.apply(group, requests);
      lanes.noteStatement(System.nanoTime() - start);
    } catch (RuntimeException | Error e) {
      others.forEach(other -> other.turn().complete(() -> afterFailure(group, other.request(), e)));
      throw e;
    } finally {
      passLane(group);
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
    for (int i = 0; i < others.size(); i++) {
      R result = results.get(i + 1);
      others.get(i).turn().complete(() -> result);
    }
    return results.get(0);
  }

  private R afterFailure(G group, Q request, Throwable failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      // The leader was interrupted while it waited for a connection, so nothing was sent.
      if (cause instanceof InterruptedException) {
        return statement.apply(group, List.of(request)).get(0);
      }
    }
    throw failure instanceof CacheUnavailableException
        ? new CacheUnavailableException(String.valueOf(failure.getMessage()), failure)
        : new CacheException(failure.getMessage(), failure);
  }

  private synchronized boolean expectsCompany(G group) {
    crowded = Math.max(0, crowded - 1);
    return crowded > 0 && requireNonNull(groups.get(group)).calls.size() < ENOUGH_COMPANY;
  }

  private synchronized List<Call<Q, R>> takeQueued(G group) {
    Deque<Call<Q, R>> calls = requireNonNull(groups.get(group)).calls;
    var batch = new ArrayList<Call<Q, R>>();
    while (batch.size() < LARGEST_BATCH && !calls.isEmpty()) {
      batch.add(calls.remove());
    }
    return batch;
  }

  private void passLane(G group) {
    Call<Q, R> next = nextLeader(group);
    if (next != null) {
      next.turn().complete(() -> run(group, next.request()));
    }
  }

  /** Gives the lane up if nobody waits for it. */
  private synchronized @Nullable Call<Q, R> nextLeader(G group) {
    Queued<Q, R> queue = requireNonNull(groups.get(group));
    if (queue.calls.isEmpty() && --queue.running == 0) {
      groups.remove(group);
    }
    return queue.calls.poll();
  }
}
