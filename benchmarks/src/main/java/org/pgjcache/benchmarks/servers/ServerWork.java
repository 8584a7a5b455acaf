package org.pgjcache.benchmarks.servers;

import static org.pgjcache.testkit.Waiting.eventually;

/**
 * What PostgreSQL has done, for all of its clients. Unlike rates, these counts hardly depend on how
 * busy the machine is.
 *
 * @param statements those that clients sent, BEGIN and COMMIT included, but not those in functions
 */
public record ServerWork(double statements, double transactionIds) {
  /** Counting slows every statement a little, so it is on only from here to {@link #end}. */
  public static ServerWork begin() {
    track("top");
    return sofar();
  }

  /** Returns what has been done since this began. */
  public ServerWork end() {
    ServerWork now = sofar();
    track("none");
    return new ServerWork(now.statements - statements, now.transactionIds - transactionIds);
  }

  /** Returns each operation's share. */
  public ServerWork per(long operations) {
    return new ServerWork(statements / (double) operations, transactionIds / (double) operations);
  }

  static void install() {
    Servers.sql("CREATE SCHEMA counting; CREATE EXTENSION pg_stat_statements SCHEMA counting");
    track("none");
  }

  /** Neither query takes a transaction id. */
  private static ServerWork sofar() {
    return new ServerWork(
        (double)
            Servers.sql("SELECT coalesce(sum(calls), 0) FROM counting.pg_stat_statements(false)"),
        (double) Servers.sql("SELECT pg_snapshot_xmax(pg_current_snapshot())::text::bigint"));
  }

  private static void track(String which) {
    Servers.sql("ALTER SYSTEM SET pg_stat_statements.track = '" + which + "'");
    Servers.sql("SELECT pg_reload_conf()::int");
    eventually(
        () -> {
          if (Servers.sql(
                  "SELECT (current_setting('pg_stat_statements.track') = '" + which + "')::int")
              == 0) {
            throw new AssertionError("the server has not read its configuration");
          }
        });
  }
}
