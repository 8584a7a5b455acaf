package org.pgjcache.internal.store.sharing;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiFunction;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.CacheUnavailableException;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Patience;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.store.connection.Failures;

/**
 * Merges concurrent single-key calls into one statement, which costs little more than one for a
 * single key. A lone caller never waits: a call goes at once if a lane is free, and otherwise with
 * all others that queued behind the statements in flight. So a statement always starts after each
 * call that it serves.
 *
 * <p>Nothing is allocated between taking a lane or a call and handing it on, so that a shortage of
 * heap strands neither.
 *
 * @param <G> what calls must have in common to share a statement
 */
public final class Coalescer<G, Q, R> {
  /** A statement that takes this long is probably held up, and calls stop queueing behind it. */
  private static final long PATIENCE_NANOS = 10_000_000;

  /** Few, since whatever holds up one statement may hold up all, and each takes a connection. */
  private static final int SPARE_LANES = 2;

  /**
   * So many calls get one lane more. A statement costs about as much again as that many keys, so
   * waiting for more would save little, and leave a processor idle.
   */
  private static final int WORTH_A_LANE = 4;

  private static final int LARGEST_BATCH = 128;

  /** For how many statements after a call has had to queue a leader yields before it sends. */
  private static final int CROWDED_STATEMENTS = 16;

  /** With this many queued, a yield would only leave the server idle. */
  private static final int ENOUGH_COMPANY = 8;

  /** A call shares its leader's deadline only if that costs it less than this. */
  private static final long MOST_TIME_LOST_NANOS = 1_000_000_000;

  private enum State {
    QUEUED,
    /** It has a lane, and sends the next statement. */
    LEADING,
    /** Another call's statement carries it. */
    TAKEN,
    ANSWERED,
    FAILED
  }

  private final class Group {
    final G key;
    final Deque<Call> queue = new ArrayDeque<>();
    int running;

    Group(G key) {
      this.key = key;
    }
  }

  private final class Call {
    final Q request;
    final Deadline deadline;
    final Thread thread = Thread.currentThread();
    volatile State state = State.QUEUED;
    @Nullable Call nextInBatch;
    @Nullable R result;
    @Nullable Throwable failure;

    Call(Q request, Deadline deadline) {
      this.deadline = deadline;
      this.request = request;
    }

    void wake(State next) {
      state = next;
      LockSupport.unpark(thread);
    }
  }

  private final BiFunction<G, List<Q>, List<R>> statement;
  private final InFlightLimit lanes = new InFlightLimit();
  private final Map<G, Group> groups = new HashMap<>();

  /** For how many more statements company is expected. */
  private int crowded;

  /** The statement gives one result for each request. */
  public Coalescer(BiFunction<G, List<Q>, List<R>> statement) {
    this.statement = statement;
  }

  /** The deadline covers the time in the queue too. A leader's is the earliest of its batch. */
  public R call(G key, Q request, Deadline deadline) {
    var call = new Call(request, deadline);
    Group group = enter(key, call);
    if (call.state != State.LEADING) {
      await(group, call, deadline);
    }
    if (call.state == State.LEADING) {
      lead(group, call, deadline);
    }
    if (call.state == State.ANSWERED) {
      return requireNonNull(call.result);
    }
    Throwable failure = call.failure;
    if (failure == null) {
      throw new CacheUnavailableException(
          "No answer from PostgreSQL to the calls ahead of this one. Check "
              + Setting.URL
              + ", or allow more time with "
              + Setting.STATEMENT_TIMEOUT,
          null);
    }
    if (Failures.isBadData(failure)) {
      // The statement did nothing, and only one of its calls may be at fault.
      return Patience.forAnswer(deadline, () -> statement.apply(key, List.of(request))).get(0);
    }
    throw failure instanceof CacheUnavailableException
        ? new CacheUnavailableException(String.valueOf(failure.getMessage()), failure)
        : new CacheException(failure.getMessage(), failure);
  }

  private synchronized Group enter(G key, Call call) {
    Group group = groups.computeIfAbsent(key, Group::new);
    if (group.running < lanes.count() + (group.queue.size() + 1 >= WORTH_A_LANE ? 1 : 0)) {
      group.running++;
      call.state = State.LEADING;
    } else {
      group.queue.add(call);
      crowded = CROWDED_STATEMENTS;
    }
    return group;
  }

  /** Once a call is taken, the time-outs of its statement bound the wait. */
  private void await(Group group, Call call, Deadline deadline) {
    long start = System.nanoTime();
    boolean patient = true;
    boolean interrupted = false;
    for (State state = call.state;
        state == State.QUEUED || state == State.TAKEN;
        state = call.state) {
      long waited = System.nanoTime() - start;
      if (state == State.TAKEN) {
        LockSupport.park(this);
      } else if (patient && waited >= PATIENCE_NANOS) {
        patient = false;
        addLane(group);
      } else if (deadline.hasPassed()) {
        leave(group, call);
      } else {
        LockSupport.parkNanos(this, patient ? PATIENCE_NANOS - waited : deadline.remainingNanos());
      }
      interrupted |= Thread.interrupted();
    }
    if (interrupted) {
      call.thread.interrupt();
    }
  }

  private synchronized void leave(Group group, Call call) {
    if (group.queue.remove(call)) {
      call.state = State.FAILED;
    }
  }

  private synchronized void addLane(Group group) {
    if (!group.queue.isEmpty() && group.running < lanes.count() + SPARE_LANES) {
      group.running++;
      passLane(group);
    }
  }

  @SuppressWarnings("ThreadPriorityCheck") // nothing depends on the yield
  private void lead(Group group, Call own, Deadline deadline) {
    try {
      if (expectsCompany(group)) {
        // Returns at once if a processor is free. If none is, waiting threads get to join the
        // batch.
        Thread.yield();
      }
      takeQueued(group, own);
      var requests = new ArrayList<Q>();
      for (Call call = own; call != null; call = call.nextInBatch) {
        requests.add(call.request);
      }
      long start = System.nanoTime();
      List<R> results = Patience.forAnswer(deadline, () -> statement.apply(group.key, requests));
      lanes.noteStatement(System.nanoTime() - start);
      int place = 0;
      for (Call call = own; call != null; call = call.nextInBatch) {
        call.result = results.get(place++);
      }
    } catch (RuntimeException | Error e) {
      own.failure = e;
      if (own.nextInBatch == null || !Failures.isBadData(e)) {
        throw e;
      }
    } finally {
      passLane(group);
      State outcome = own.failure == null ? State.ANSWERED : State.FAILED;
      own.state = outcome;
      for (Call call = own.nextInBatch; call != null; call = call.nextInBatch) {
        call.failure = own.failure;
        call.wake(outcome);
      }
    }
  }

  private synchronized boolean expectsCompany(Group group) {
    crowded = Math.max(0, crowded - 1);
    return crowded > 0 && group.queue.size() < ENOUGH_COMPANY;
  }

  private synchronized void takeQueued(Group group, Call leader) {
    Call last = leader;
    for (int taken = 0; taken < LARGEST_BATCH && !group.queue.isEmpty(); taken++) {
      if (group.queue.element().deadline.remainingNanos()
          > leader.deadline.remainingNanos() + MOST_TIME_LOST_NANOS) {
        return;
      }
      Call next = group.queue.remove();
      next.state = State.TAKEN;
      last.nextInBatch = next;
      last = next;
    }
  }

  /** Gives the lane up if nobody waits for it. */
  private void passLane(Group group) {
    Call next = nextLeader(group);
    if (next != null) {
      LockSupport.unpark(next.thread);
    }
  }

  private synchronized @Nullable Call nextLeader(Group group) {
    Call next = group.queue.poll();
    if (next != null) {
      next.state = State.LEADING;
    } else if (--group.running == 0) {
      groups.remove(group.key);
    }
    return next;
  }
}
