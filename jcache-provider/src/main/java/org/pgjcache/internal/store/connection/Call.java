package org.pgjcache.internal.store.connection;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.CacheUnavailableException;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Patience;

/**
 * One piece of work on its way to the database: which failures are tried again, and for how long.
 * It has one statement time-out to get a connection and a reply, however often it tries. Only a
 * reply that reports a lock renews that, until the lock time-out.
 */
final class Call<T> {
  /** What a failure may have left behind. */
  enum Kind {
    READ,
    REPEATABLE,
    WRITE
  }

  private static final int MOST_RETRIES = 2;

  /** A call that has lost less time than this leaves the connection's own time-out as it is. */
  private static final long SLACK_MILLIS = 250;

  private final Database database;
  private final Jdbc.Work<T> work;
  private final Kind kind;
  private final LockQueues.@Nullable Row row;
  private final Patience patience = Patience.current();
  private final Deadline locks;
  private Deadline answer;
  private LockQueues.@Nullable Place place;
  private int retries;
  private boolean repaired;

  /** The row is the one that the work locks, if there is just one. */
  Call(Database database, Jdbc.Work<T> work, Kind kind, LockQueues.@Nullable Row row) {
    this.database = database;
    this.work = work;
    this.kind = kind;
    this.row = row;
    this.locks =
        patience.locks() != null
            ? patience.locks()
            : new Deadline(database.settings().lockTimeout());
    this.answer = patience.answer() != null ? patience.answer() : database.newAnswerDeadline();
  }

  T run() {
    try {
      while (true) {
        if (isBehind()) {
          waited(place().awaitTurn(locks), new SQLException("the entry stayed locked", "55P03"));
        }
        long start = System.nanoTime();
        try (Pool.Loan loan = database.pool().borrow(answer)) {
          // A queue may have formed during the wait for a connection.
          if (!isBehind()) {
            return attempt(loan);
          }
        } catch (SQLException e) {
          recover(e, start);
        }
      }
    } finally {
      if (place != null) {
        place.leave();
      }
    }
  }

  private boolean isBehind() {
    return place == null ? database.queues().hasQueue(row) : place.isBehind();
  }

  private LockQueues.Place place() {
    if (place == null) {
      place = database.queues().new Place(row);
    }
    return place;
  }

  /** Goes on after a wait for a lock, or throws if that was in vain. */
  private void waited(boolean inTime, SQLException lock) {
    if (!inTime) {
      throw gaveUp(lock);
    }
    answer = database.newAnswerDeadline();
  }

  private T attempt(Pool.Loan loan) throws SQLException {
    Connection connection = loan.connection();
    Backend backend = Backend.of(connection);
    int usual = Pool.networkTimeout(database.settings());
    long left = answer.remainingNanos() / 1_000_000;
    boolean late = left < usual - SLACK_MILLIS;
    try {
      if (late) {
        // The pool restores it.
        connection.setNetworkTimeout(Runnable::run, (int) Math.max(SLACK_MILLIS, left));
      }
      T result = database.jdbc(loan).run(work);
      if (kind == Kind.READ && backend.hasTurnedReadOnly()) {
        throw Failures.readOnly();
      }
      database.health().noteSuccess();
      if (place != null) {
        place.getThrough();
      }
      if (repaired) {
        database.repairs().noteSuccess();
      }
      return result;
    } catch (SQLException e) {
      backend.cancelIfAbandoned(e, database.workers());
      if (Failures.isReadOnly(e)) {
        Breakage.abort(connection);
      }
      throw e;
    }
  }

  /** Returns if the work is to be tried again. */
  private void recover(SQLException e, long sentAt) {
    if (Failures.isContention(e)) {
      // A write does not wait for a lock on the whole table that a read has given up on.
      waited(!locks.hasPassed() && !database.health().isLocked() && place().awaitRetry(locks), e);
      return;
    }
    boolean lost = Failures.isDisconnect(e) && !(e instanceof SQLTransientConnectionException);
    if (Thread.currentThread().isInterrupted()) {
      throw database.explain(e);
    }
    if (lost || Failures.isReadOnly(e)) {
      // Whatever became of this connection has probably befallen its neighbours.
      database.pool().evict();
    }
    boolean again = ++retries <= MOST_RETRIES && !answer.hasPassed();
    if (again
        && Failures.isDamage(e)
        && database.repair(
            sentAt, locks.remainingNanos() < answer.remainingNanos() ? locks : answer)) {
      repaired = true;
      answer = database.newAnswerDeadline();
    } else if (again
        && (Failures.isReadOnly(e) || (lost && !Failures.isTimeout(e) && kind != Kind.WRITE))) {
      answer.pause();
    } else {
      // A call that allowed little time cannot tell an outage from a slow moment.
      throw Failures.isTimeout(e)
              && answer.lengthNanos() < database.settings().statementTimeout().toNanos()
          ? database.explain(e)
          : database.failure(e);
    }
  }

  /** Only a lock on the whole table holds up a read, and that is an outage. */
  private CacheException gaveUp(SQLException e) {
    if (Thread.currentThread().isInterrupted()) {
      return new CacheException(
          "Interrupted while waiting for another transaction", new InterruptedException());
    }
    CacheException failure = database.explain(e);
    if (kind != Kind.READ && !database.health().isLocked()) {
      return failure;
    }
    var outage = new CacheUnavailableException(String.valueOf(failure.getMessage()), e);
    database.health().noteLockedTable(outage);
    return outage;
  }
}
