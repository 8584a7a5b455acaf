package org.pgjcache.internal.store.connection;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.net.SocketTimeoutException;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.util.Set;
import javax.cache.CacheException;
import org.pgjcache.CacheUnavailableException;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.config.Setting;

/** The one place that knows what the database's errors mean. */
public final class Failures {
  static final String OUT_OF_STEP = "08P01";

  private static final String READ_ONLY = "25006";

  private Failures() {}

  /** The statement lost a race for a lock and did nothing, so any statement may be tried again. */
  public static boolean isContention(SQLException e) {
    return Set.of("55P03", "40P01", "40001").contains(state(e));
  }

  /** The connection or the server is gone. A write may or may not have happened. */
  static boolean isDisconnect(SQLException e) {
    return state(e).startsWith("08")
        || state(e).startsWith("57P")
        || state(e).equals("53300")
        || e instanceof SQLTransientConnectionException;
  }

  /** Time has passed already, so trying again would double the caller's wait. */
  static boolean isTimeout(SQLException e) {
    return state(e).equals("57014")
        || e instanceof SQLTransientConnectionException
        || e.getCause() instanceof SocketTimeoutException;
  }

  /** The client has let go of a connection on which a statement may still be running. */
  static boolean isAbandoned(SQLException e) {
    return state(e).equals("08006") && e.getCause() instanceof IOException;
  }

  /**
   * The server takes no writes, so the statement did nothing, and another may be the primary now.
   */
  static boolean isReadOnly(SQLException e) {
    return state(e).equals(READ_ONLY) || reason(e).contains("during recovery");
  }

  /** A table, function, key or row of the installation is gone, and the statement did nothing. */
  public static boolean isDamage(SQLException e) {
    return Set.of("42P01", "42883", "3F000", "42704").contains(state(e))
        || (state(e).equals("P0001") && reason(e).contains("meta row is missing"));
  }

  /**
   * The server cannot take some of the statement's data, such as a character outside its encoding.
   */
  public static boolean isBadData(Throwable failure) {
    return failure.getCause() instanceof SQLException e
        && (state(e).startsWith("22") || state(e).startsWith("54"));
  }

  /** The server is there, but has run out of disk or memory, or cannot read its files. */
  static boolean isStarved(SQLException e) {
    return !isDisconnect(e)
        && (state(e).startsWith("53") || state(e).startsWith("58") || state(e).startsWith("XX"));
  }

  /** The server would not make this write just now, but may well answer a read. */
  public static boolean sparesReads(SQLException e) {
    return isContention(e) || isStarved(e) || isDenied(e) || state(e).startsWith("54");
  }

  static SQLException readOnly() {
    return new SQLException("the server is a standby or read-only", READ_ONLY);
  }

  /** The reply is not the request's, by our check or by the driver's. */
  static boolean isOutOfStep(SQLException e) {
    return state(e).equals(OUT_OF_STEP);
  }

  /** The role lacks a right. */
  public static boolean isDenied(SQLException e) {
    return state(e).equals("42501");
  }

  /** Returns the first line of the error, fit to be shown. */
  public static String reason(SQLException e) {
    return Messages.printable(String.valueOf(e.getMessage()).lines().findFirst().orElse(""));
  }

  static boolean isRejectedLogin(SQLException e) {
    return state(e).startsWith("28");
  }

  static CacheException explain(SQLException e, String database) {
    SQLException root =
        e instanceof SQLTransientConnectionException && e.getCause() instanceof SQLException cause
            ? cause
            : e;
    String reason = reason(root);
    if (isReadOnly(root)) {
      return new CacheUnavailableException(
          database
              + " is a standby or read-only, and pgjcache needs the primary. Point "
              + Setting.URL
              + " at it",
          e);
    }
    if (isRejectedLogin(root) || reason.contains("password")) {
      return new CacheUnavailableException(
          "Cannot log in to "
              + database
              + ": "
              + reason
              + ". Check "
              + Setting.USER
              + " and "
              + Setting.PASSWORD,
          e);
    }
    if (state(e).equals("57014")) {
      return new CacheUnavailableException(
          database
              + " gave up on a statement that was slow or waited for a row; see "
              + Setting.STATEMENT_TIMEOUT
              + " and "
              + Setting.LOCK_TIMEOUT,
          e);
    }
    if (isDisconnect(e) || isTimeout(e) || state(e).equals("3D000")) {
      return new CacheUnavailableException(
          "No answer from "
              + database
              + ": "
              + reason
              + " Check "
              + Setting.URL
              + ", or allow more time with "
              + Setting.CONNECT_TIMEOUT
              + " and "
              + Setting.STATEMENT_TIMEOUT,
          e);
    }
    if (isStarved(e)) {
      return new CacheUnavailableException(
          database
              + " answered: "
              + reason
              + ". Check the server's disk and memory, and bound the caches with "
              + Setting.MAX_SIZE,
          e);
    }
    String remedy =
        isContention(e)
            ? ". Another transaction holds the entry or the table; see " + Setting.LOCK_TIMEOUT
            : Set.of("42501", "42P01", "42883", "3F000").contains(state(e))
                ? ". Have an administrator run: pgjcache setup --grant ROLE"
                : "";
    return new CacheException(database + " answered: " + reason + remedy, e);
  }

  private static String state(SQLException e) {
    return requireNonNullElse(e.getSQLState(), "");
  }
}
