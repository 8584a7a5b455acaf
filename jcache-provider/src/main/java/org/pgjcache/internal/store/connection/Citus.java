package org.pgjcache.internal.store.connection;

import java.sql.SQLException;

/** The extension that can spread the entry table over several servers. */
public final class Citus {
  private Citus() {}

  public static boolean isInstalled(Jdbc jdbc) throws SQLException {
    return jdbc.test("SELECT to_regclass('pg_catalog.pg_dist_partition') IS NOT NULL");
  }
}
