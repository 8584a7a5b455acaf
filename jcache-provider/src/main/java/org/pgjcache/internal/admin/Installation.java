package org.pgjcache.internal.admin;

import java.util.List;
import javax.cache.CacheException;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.config.Settings;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.schema.Inspector;
import org.pgjcache.internal.store.schema.Schema;

/** The tables as a whole. It connects on first use, and creates nothing unless told to. */
public final class Installation implements AutoCloseable {
  private final Workers workers;
  private final Database database;
  private final Inspector inspector;

  Installation(Settings settings) {
    workers = new Workers("pgjcache-admin", settings.loader());
    database =
        new Database(
            "pgjcache-admin",
            settings.manager(),
            workers,
            Schema.forAdministration(settings.manager()));
    inspector = new Inspector(database);
  }

  /** Returns the entry table's name, for a message. */
  public String name() {
    return database.start().toString();
  }

  /** Brings the tables to this layout, and returns whether any DDL ran. */
  public boolean setUp(Setup setup) {
    return inspector.install(setup.layout(), setup.existing());
  }

  /** Reads the whole entry table, or throws if there is none. */
  public Usage usage() {
    if (inspector.installed().isEmpty()) {
      throw new CacheException(
          "Table " + name() + " does not exist. Create it with: pgjcache setup");
    }
    List<Usage.OfCache> caches =
        inspector.caches().stream()
            .map(
                cache ->
                    new Usage.OfCache(
                        cache.name(),
                        cache.entries(),
                        cache.expired(),
                        cache.bytes(),
                        cache.subscribers()))
            .toList();
    Inspector.TableSize table = inspector.table();
    return new Usage(caches, table.bytes(), table.deadRows());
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
