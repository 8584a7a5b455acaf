package org.pgjcache.internal.admin;

import java.util.List;
import javax.cache.CacheException;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.config.Settings;
import org.pgjcache.internal.store.Database;
import org.pgjcache.internal.store.Inspector;
import org.pgjcache.internal.store.Layout;
import org.pgjcache.internal.store.Names;

/** The tables as a whole. It connects on first use, and creates nothing unless told to. */
public final class Installation implements AutoCloseable {
  private final Workers workers;
  private final Database database;
  private final Inspector inspector;

  public Installation(Settings settings) {
    workers = new Workers("pgjcache-admin", settings.loader());
    database =
        new Database(
            "pgjcache-admin", settings.manager(), workers, Database.Purpose.ADMINISTRATION);
    inspector = new Inspector(database);
  }

  /** Returns the DDL for a new installation, which needs no database. */
  public static String script(Settings settings, Layout layout, Layout.Existing existing) {
    return layout.scriptForNew(
        new Names(settings.schema().orElse("public"), settings.table()), existing);
  }

  /** Returns the entry table's name, for a message. */
  public String name() {
    return database.start().toString();
  }

  /** Brings the tables to this layout, and returns whether any DDL ran. */
  public boolean setUp(Layout layout, Layout.Existing existing) {
    return inspector.install(layout, existing);
  }

  /** Returns the inspector, or throws if there is nothing to inspect. */
  public Inspector inspect() {
    if (inspector.installed().isEmpty()) {
      throw new CacheException(
          "Table " + name() + " does not exist. Create it with: pgjcache setup");
    }
    return inspector;
  }

  public List<Doctor.Finding> examine() {
    return new Doctor(database, inspector).examine();
  }

  @Override
  public void close() {
    try (workers) {
      database.close();
    }
  }
}
