package org.pgjcache.internal.admin;

import java.util.List;
import javax.cache.CacheException;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.config.Settings;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.feed.RosterStore;
import org.pgjcache.internal.store.schema.Diagnosis;
import org.pgjcache.internal.store.schema.Inspector;
import org.pgjcache.internal.store.schema.Layout;
import org.pgjcache.internal.store.schema.Startup;

/** The tables as a whole. It connects on first use, and creates nothing unless told to. */
public final class Installation implements AutoCloseable {
  private final Settings settings;
  private final Workers workers;
  private final Database database;
  private final Inspector inspector;

  Installation(Settings settings) {
    this.settings = settings;
    workers = new Workers("pgjcache-admin", settings.loader());
    database =
        new Database(
            "pgjcache-admin",
            settings.manager(),
            workers,
            Startup.forAdministration(settings.manager()));
    inspector = new Inspector(database);
  }

  /** Returns the entry table's name, for a message. */
  public String name() {
    return database.start().toString();
  }

  /** Creates, upgrades or repairs the tables, and makes them as asked. */
  public Changes setUp(Setup setup) {
    return Changes.of(inspector.bringTo(setup.layout(), setup.existing()), setup.existing());
  }

  /** Upgrades and repairs the tables, or throws if there are none. */
  public Changes upgrade() {
    checkInstalled();
    return Changes.of(
        inspector.bringTo(Layout.AS_IT_IS, Layout.Existing.KEEP), Layout.Existing.KEEP);
  }

  /** Reads the whole entry table, or throws if there is none. */
  public Usage usage() {
    checkInstalled();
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

  /** Lists the nodes, or throws if the tables are not there or need upgrading. */
  public Roster roster() {
    checkCurrent();
    return new RollCall(new RosterStore(database)).take();
  }

  /**
   * Makes the triggers of tables, each named as in {@code price} or {@code price(id)}, and returns
   * a line on each.
   */
  public List<String> follow(List<String> tables) {
    checkCurrent();
    return new FollowedTables(database).follow(tables);
  }

  /** Removes them. */
  public List<String> unfollow(List<String> tables) {
    return new FollowedTables(database).unfollow(tables);
  }

  public List<Doctor.Finding> examine() {
    return new Doctor(database, inspector, settings).examine();
  }

  @Override
  public void close() {
    try (workers) {
      database.close();
    }
  }

  private void checkCurrent() {
    if (checkInstalled().state() == Diagnosis.State.EARLIER) {
      throw new CacheException(
          "Table "
              + name()
              + " was set up by an earlier release. As its owner, run: pgjcache upgrade");
    }
  }

  private Diagnosis checkInstalled() {
    Diagnosis found = inspector.diagnose();
    if (found.state() == Diagnosis.State.ABSENT) {
      throw new CacheException(
          "Table " + name() + " does not exist. Create it with: pgjcache setup");
    }
    return found;
  }
}
