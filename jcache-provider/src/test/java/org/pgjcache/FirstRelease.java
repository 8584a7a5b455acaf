package org.pgjcache;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import org.pgjcache.testkit.TestDatabase;

/** What release 0.1.0 left in a database. The resource is a pg_dump of it, and may never change. */
public final class FirstRelease {
  private FirstRelease() {}

  /** Restores its tables and functions, with the entries that {@code FormatTest} lists. */
  public static void restore(TestDatabase database) throws IOException {
    try (InputStream dump = FirstRelease.class.getResourceAsStream("format-1.sql")) {
      database.execute(new String(dump.readAllBytes(), UTF_8).replace("golden", database.schema()));
    }
    // The dump was made without privileges.
    database.execute(
        "REVOKE ALL ON FUNCTION pgjcache_entries_revive, pgjcache_entries_declare_lease FROM PUBLIC");
  }
}
