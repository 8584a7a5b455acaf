package org.pgjcache.internal.store.connection;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.util.function.Predicate;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.config.ManagerSettings;

/** Statements that commit together, on one connection: ours, or the caller's. */
public final class Transaction extends Session implements AutoCloseable {
  private static final String ENLIST =
      "SELECT current_setting('transaction_isolation'), pg_current_xact_id()::text::bigint, ${enlist}(?::text, ?::text[], ?)";

  private final Database database;
  private final Jdbc jdbc;

  /** How to give our own connection back; the caller's has none. */
  private final Pool.@Nullable Giveback end;

  private @Nullable Backend backend;
  private long id;
  private boolean closed;
  private boolean greeted;
  private boolean failed;

  private Transaction(
      Database database, Names names, Connection connection, Pool.@Nullable Giveback end) {
    this.database = database;
    this.jdbc =
        new Jdbc(
            connection, names, Jdbc.Isolation.AS_IS, end == null ? patienceMillis() / 1000 + 2 : 0);
    this.end = end;
  }

  static Transaction own(Database database, Names names, Pool.Loan loan, Runnable afterwards)
      throws SQLException {
    Connection connection = loan.connection();
    var transaction =
        new Transaction(
            database,
            names,
            connection,
            () -> {
              try (loan) {
                if (!connection.isClosed()) {
                  Breakage.guard(
                      connection,
                      () -> {
                        connection.rollback();
                        connection.setAutoCommit(true);
                        return true;
                      });
                }
              } finally {
                afterwards.run();
              }
            });
    try {
      transaction.backend = Backend.of(connection);
      connection.setAutoCommit(false);
      // A JVM that stops with the transaction open must not keep its row locks for ever.
      transaction.jdbc.script(
          "SET TRANSACTION ISOLATION LEVEL READ COMMITTED; SET LOCAL statement_timeout = "
              + database.settings().statementTimeout().toMillis()
              + "; SET LOCAL idle_in_transaction_session_timeout = "
              + database.settings().lockTimeout().toMillis());
      return transaction;
    } catch (SQLException | RuntimeException | Error e) {
      try (loan) {
        throw e;
      }
    }
  }

  static Transaction callers(Database database, Names names, Connection connection) {
    return new Transaction(database, names, connection, null);
  }

  /**
   * Returns whether statements would be part of a transaction, which on a caller's connection they
   * may not.
   */
  public boolean isOpen() {
    return !read(same -> same.connection().getAutoCommit());
  }

  public void commit() {
    read(
        same -> {
          // After a failed statement, COMMIT would roll back without a word.
          if (failed) {
            same.test("SELECT true");
          }
          same.connection().commit();
          return true;
        });
  }

  /** Rolls back what is not committed, if the transaction is ours. */
  @Override
  public void close() {
    closed = true;
    try {
      if (end != null) {
        end.run();
      }
    } catch (SQLException e) {
      throw database.explain(e);
    }
  }

  /**
   * Returns how long a statement waits for a row: long enough for PostgreSQL to detect a deadlock.
   */
  public int patienceMillis() {
    ManagerSettings settings = database.settings();
    return (int)
        Math.min(
            settings.lockTimeout().toMillis(), settings.statementTimeout().toMillis() * 9 / 10);
  }

  /** What a write does to its keys. */
  public enum Effect {
    LEAVES_ROWS,
    REMOVES
  }

  /** Precedes each write, as {@code enlist.sql} says. Returns whether that needs no savepoint. */
  public boolean enlist(String namespace, String[] keys, Effect effect) {
    return write(
        same ->
            same.one(
                ENLIST,
                row -> {
                  // An older snapshot would not show the nodes that have subscribed since, and they
                  // would keep their copies.
                  if (!row.getString(1).endsWith("committed")) {
                    throw new CacheException(
                        "A connection that cache writes share must be at isolation level READ COMMITTED");
                  }
                  id = row.getLong(2);
                  return row.getBoolean(3);
                },
                namespace,
                keys,
                effect == Effect.REMOVES));
  }

  /**
   * Returns the id of the transaction that was last enlisted. A caller's connection has one after
   * another.
   */
  public long id() {
    return id;
  }

  /**
   * Runs a write, and undoes it, row locks included, if it fails or its result is not to be kept.
   */
  public <T> T tentatively(Jdbc.Work<T> work, Predicate<T> keep) {

    return write(
        same -> {
          Savepoint start = same.connection().setSavepoint();
          boolean kept = false;
          try {
            T result = work.on(same);
            kept = keep.test(result);
            return result;
          } finally {
            if (!same.connection().isClosed()) {
              if (!kept) {
                same.connection().rollback(start);
              }
              same.connection().releaseSavepoint(start);
            }
          }
        });
  }

  @Override
  public boolean isDistributed() {
    return database.isDistributed();
  }

  @Override
  public <T> T read(Jdbc.Work<T> work) {
    if (closed) {
      throw new IllegalStateException("The transaction has ended");
    }
    try {
      greet();
      return jdbc.run(work);
    } catch (SQLException e) {
      failed = true;
      throw database.explainFailureOn(backend, e);
    }
  }

  @Override
  public <T> T repeatable(Jdbc.Work<T> work) {
    return read(work);
  }

  @Override
  public <T> T write(Jdbc.Work<T> work) {
    return read(work);
  }

  /**
   * After a failover, a logged table must be emptied before its first use. Any pooled statement
   * sees to that, whereas this transaction could roll it back.
   */
  private void greet() throws SQLException {
    if (!greeted && database.isLogged() && jdbc.test("SELECT NOT EXISTS (SELECT FROM ${epoch})")) {
      database.repeatable(pooled -> pooled.test("SELECT ${revive}()"));
    }
    greeted = true;
  }

  public DatabaseClock clock() {
    return database.clock();
  }
}
