package org.pgjcache.internal.store.connection;

import java.sql.Array;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.config.ManagerSettings;

/** Runs SQL templates on one connection. Arguments are always bound. */
public final class Jdbc {
  public interface Work<T> {
    T on(Jdbc jdbc) throws SQLException;
  }

  public interface Mapper<T> {
    T map(ResultSet row) throws SQLException;
  }

  /**
   * How a statement comes to run at READ COMMITTED, with our time-outs, and on the primary.
   *
   * @param preamble empty if the session is known to be so. Otherwise these statements precede it
   *     in one transaction and one round trip, which leaves the session untouched.
   */
  public record Isolation(List<String> preamble) {
    public static final Isolation AS_IS = new Isolation(List.of());

    static Isolation forced(ManagerSettings settings) {
      return new Isolation(
          List.of(
              "BEGIN ISOLATION LEVEL READ COMMITTED",
              """
              SELECT current_setting('transaction_read_only')::boolean, set_config('statement_timeout', '%s', true),
                     set_config('lock_timeout', '200ms', true), set_config('enable_seqscan', 'off', true), set_config('jit', 'off', true)"""
                  .formatted(settings.statementTimeout().toMillis())));
    }

    /** Behind a pool that is not ours, any statement may be the first on a new server. */
    Isolation greeting(Optional<String> statement) {
      return preamble.isEmpty()
          ? this
          : new Isolation(Stream.concat(preamble.stream(), statement.stream()).toList());
    }
  }

  /**
   * An argument that stands for a number of the request's own. The statement returns it as its last
   * column, and a row with any other number is an error and not an answer.
   */
  public static final Object ECHO = new Object();

  private final Connection connection;
  private final Names names;
  private final Isolation isolation;

  private final int cancelAfterSeconds;

  public Jdbc(Connection connection, Names names, Isolation isolation) {
    this(connection, names, isolation, 0);
  }

  /**
   * Cancels statements after this time, for a connection whose own time-outs are not ours to set.
   */
  public Jdbc(Connection connection, Names names, Isolation isolation, int cancelAfterSeconds) {
    this.cancelAfterSeconds = cancelAfterSeconds;
    this.connection = connection;
    this.names = names;
    this.isolation = isolation;
  }

  public Connection connection() {
    return connection;
  }

  public Names names() {
    return names;
  }

  public <T> List<T> query(String template, Mapper<T> mapper, Object... arguments)
      throws SQLException {
    Long echo = newEcho(arguments);
    return execute(template, echoing(arguments, echo), statement -> map(statement, mapper, echo));
  }

  /** The replies to two queries. */
  public record Both<A, B>(List<A> first, List<B> second) {}

  /**
   * Runs a template of two queries in one round trip and one transaction, each on its own snapshot.
   */
  public <A, B> Both<A, B> both(
      String template, Mapper<A> first, Mapper<B> second, Object... arguments) throws SQLException {
    Long echo = newEcho(arguments);
    return execute(
        template,
        echoing(arguments, echo),
        statement -> {
          List<A> earlier = map(statement, first, echo);
          statement.getMoreResults();
          return new Both<>(earlier, map(statement, second, echo));
        });
  }

  public <T> T one(String template, Mapper<T> mapper, Object... arguments) throws SQLException {
    return query(template, mapper, arguments).get(0);
  }

  public boolean test(String template, Object... arguments) throws SQLException {
    return one(template, row -> row.getBoolean(1), arguments);
  }

  public long number(String template, Object... arguments) throws SQLException {
    return one(template, row -> row.getLong(1), arguments);
  }

  /** Returns the number of rows changed. */
  public int update(String template, Object... arguments) throws SQLException {
    return execute(template, arguments, PreparedStatement::getUpdateCount);
  }

  /** Runs finished SQL as it is. */
  public void script(String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.setEscapeProcessing(false);
      Breakage.guard(connection, () -> statement.execute(sql));
    }
  }

  /** Runs work that may also use the connection itself. */
  public <T> T run(Work<T> work) throws SQLException {
    return Breakage.guard(connection, () -> work.on(this));
  }

  /**
   * Returns nothing if the work lost a race for a lock, where it would otherwise be tried again.
   */
  public <T> Optional<T> unlessContended(Work<T> work) throws SQLException {
    try {
      return Optional.of(work.on(this));
    } catch (SQLException e) {
      if (Failures.isContention(e)) {
        return Optional.empty();
      }
      throw e;
    }
  }

  /** Runs work in one transaction, allowing its statements this long. */
  public <T> T inTransaction(Duration patience, Work<T> work) throws SQLException {
    int networkTimeout = connection.getNetworkTimeout();
    connection.setNetworkTimeout(Runnable::run, (int) patience.plusSeconds(1).toMillis());
    connection.setAutoCommit(false);
    Pool.Giveback restore =
        () -> {
          if (!connection.isClosed()) {
            connection.rollback();
            connection.setAutoCommit(true);
            connection.setNetworkTimeout(Runnable::run, networkTimeout);
          }
        };
    try (var unused = new Pool.Loan(connection, isolation, restore)) {
      script(
          "SET TRANSACTION ISOLATION LEVEL READ COMMITTED; SET LOCAL statement_timeout = "
              + patience.toMillis());
      T result = work.on(new Jdbc(connection, names, Isolation.AS_IS));
      Breakage.guard(
          connection,
          () -> {
            connection.commit();
            return true;
          });
      return result;
    }
  }

  public static Set<String> texts(ResultSet row, int column) throws SQLException {
    Array array = row.getArray(column);
    return array == null ? Set.of() : Set.copyOf(Arrays.asList((String[]) array.getArray()));
  }

  private static @Nullable Long newEcho(Object[] arguments) {
    for (Object argument : arguments) {
      if (ECHO.equals(argument)) {
        return ThreadLocalRandom.current().nextLong();
      }
    }
    return null;
  }

  private static Object[] echoing(Object[] arguments, @Nullable Long echo) {
    Object[] bound = arguments.clone();
    for (int i = 0; echo != null && i < bound.length; i++) {
      if (ECHO.equals(bound[i])) {
        bound[i] = echo;
      }
    }
    return bound;
  }

  private static <T> List<T> map(PreparedStatement statement, Mapper<T> mapper, @Nullable Long echo)
      throws SQLException {
    ResultSet rows = rowsOf(statement);
    var results = new ArrayList<T>();
    int last = echo == null ? 0 : rows.getMetaData().getColumnCount();
    while (rows.next()) {
      if (echo != null && !echo.equals(rows.getObject(last))) {
        throw outOfStep();
      }
      results.add(mapper.map(rows));
    }
    return results;
  }

  private static ResultSet rowsOf(PreparedStatement statement) throws SQLException {
    ResultSet rows = statement.getResultSet();
    if (rows == null) {
      throw outOfStep();
    }
    return rows;
  }

  private static boolean saysReadOnly(ResultSet preamble) throws SQLException {
    if (!preamble.next() || !(preamble.getObject(1) instanceof Boolean readOnly)) {
      throw outOfStep();
    }
    return readOnly;
  }

  private static SQLException outOfStep() {
    return new SQLException(
        "the connection gave the reply to another request.", Failures.OUT_OF_STEP);
  }

  private interface Reply<T> {
    T read(PreparedStatement statement) throws SQLException;
  }

  /** A broken connection is closed before anything is cleaned up on it. */
  private <T> T execute(String template, Object[] arguments, Reply<T> reply) throws SQLException {
    String sql = names.sql(template);
    List<String> preamble = isolation.preamble();
    boolean wrapped = !preamble.isEmpty();
    try (PreparedStatement statement =
        connection.prepareStatement(
            wrapped ? String.join("; ", preamble) + "; " + sql + "; COMMIT" : sql)) {
      return Breakage.guard(
          connection,
          () -> {
            for (int i = 0; i < arguments.length; i++) {
              statement.setObject(i + 1, arguments[i]);
            }
            statement.setQueryTimeout(cancelAfterSeconds);
            statement.execute();
            for (int passed = 0; passed < preamble.size(); passed++) {
              if (passed == 1 && saysReadOnly(rowsOf(statement))) {
                throw Failures.readOnly();
              }
              statement.getMoreResults();
            }
            return reply.read(statement);
          });
    } catch (SQLException e) {
      try {
        if (wrapped && !connection.isClosed()) {
          script("ROLLBACK");
        }
      } catch (SQLException alsoFailed) {
        e.addSuppressed(alsoFailed);
      }
      throw e;
    }
  }
}
