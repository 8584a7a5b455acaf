package org.pgjcache.internal.store.schema;

import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import javax.cache.CacheException;
import org.pgjcache.internal.base.Hashes;
import org.pgjcache.internal.config.ManagerSettings;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.store.connection.Citus;
import org.pgjcache.internal.store.connection.Jdbc;
import org.pgjcache.internal.store.connection.Names;
import org.pgjcache.internal.store.connection.Tables;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Finds, checks and creates one installation's tables. */
public final class Schema {
  private static final Logger LOG = LoggerFactory.getLogger(Schema.class);

  /**
   * Unless one is named: the schema on the search path that has the table, else where CREATE TABLE
   * would put it.
   */
  private static final String DEFAULT_SCHEMA =
      """
      SELECT coalesce(
        (SELECT n.nspname FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE c.oid = to_regclass(quote_ident(?))),
        current_schema(), 'public')""";

  private static final String ENTRY_TABLE =
      """
      SELECT c.relpersistence = 'p', c.relrowsecurity, to_regclass('pg_catalog.pg_dist_partition') IS NOT NULL
      FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE n.nspname = ?::text AND c.relname = ?::text""";

  private static final String IS_DISTRIBUTED =
      "SELECT EXISTS (SELECT FROM pg_catalog.pg_dist_partition WHERE logicalrelid = ${entries_literal}::regclass AND partmethod = 'h')";

  private final Jdbc jdbc;
  private final ManagerSettings settings;

  Schema(Jdbc jdbc, ManagerSettings settings) {
    this.jdbc = new Jdbc(jdbc.connection(), jdbc.names(), Jdbc.Isolation.AS_IS);
    this.settings = settings;
  }

  /** Finds the tables for a node, which needs them to be there. */
  public static Tables.Finder forCaching(ManagerSettings settings) {
    return connection -> {
      Schema schema = locate(connection, settings);
      return new Tables(
          schema.names(),
          schema.prepareForCaching().features().contains(Layout.Feature.DISTRIBUTED));
    };
  }

  /** Finds where the tables belong, whether or not they are there. */
  public static Tables.Finder forAdministration(ManagerSettings settings) {
    return connection -> new Tables(locate(connection, settings).names(), false);
  }

  private static Schema locate(Connection connection, ManagerSettings settings)
      throws SQLException {
    var jdbc = new Jdbc(connection, new Names("", settings.table()), Jdbc.Isolation.AS_IS);
    String schema =
        settings.schema().isPresent()
            ? settings.schema().get()
            : jdbc.one(DEFAULT_SCHEMA, row -> row.getString(1), settings.table());
    return new Schema(
        new Jdbc(connection, new Names(schema, settings.table()), Jdbc.Isolation.AS_IS), settings);
  }

  Names names() {
    return jdbc.names();
  }

  /**
   * Refuses a database that a cache cannot work on, and creates what is missing if the settings
   * allow. Returns what is there afterwards.
   */
  Layout.Installed prepareForCaching() throws SQLException {
    if (jdbc.test("SELECT pg_is_in_recovery()")) {
      throw new SQLException("the server is a standby", "25006");
    }
    if (jdbc.test("SELECT current_setting('server_version_num')::integer < 140000")) {
      throw new CacheException(
          "pgjcache needs PostgreSQL 14 or later; point " + Setting.URL + " at one");
    }
    Optional<Layout.Installed> installed = inspect();
    Layout layout = Layout.of(settings);
    if (installed.isEmpty() && !settings.autoCreate()) {
      throw new CacheException(
          "Table "
              + names()
              + " does not exist and "
              + Setting.AUTO_CREATE
              + " is off. Have an administrator run: pgjcache setup --grant ROLE");
    }
    Optional<Layout.Installed> prepared = installed;
    if (!layout.script(names(), installed).isEmpty()) {
      if (settings.autoCreate()) {
        install(layout, Layout.Existing.KEEP);
        prepared = inspect();
      } else {
        LOG.warn(
            "Table {} is not as {} and {} say; pgjcache setup changes it",
            names(),
            Setting.LOGGED,
            Setting.DISTRIBUTED);
      }
    }
    if (installed.isPresent()
        && installed.get().features().contains(Layout.Feature.ISOLATED)
        && !jdbc.test("SELECT row_security_active(${entries_literal})")) {
      throw new CacheException(
          "Table "
              + names()
              + " isolates users, but this role bypasses row-level security and would mix up their entries. Set "
              + Setting.USER
              + " to a role that is neither its owner nor a superuser");
    }
    return prepared.orElseThrow();
  }

  /** Brings the installation to the layout in one transaction, and returns whether any DDL ran. */
  boolean install(Layout layout, Layout.Existing existing) throws SQLException {
    if (layout.features().contains(Layout.Feature.DISTRIBUTED) && !Citus.isInstalled(jdbc)) {
      throw new CacheException(
          "Table "
              + names()
              + " cannot be distributed, as this database has no Citus extension. Connect to a Citus coordinator, or do without "
              + Setting.DISTRIBUTED);
    }
    // Switching a large table to logged rewrites it.
    return jdbc.inTransaction(
        Duration.ofMinutes(30),
        same -> {
          jdbc.script("SET LOCAL lock_timeout = " + settings.lockTimeout().toMillis());
          // By schema, not by table: installations in one new schema would race to create it.
          jdbc.test(
              "SELECT pg_advisory_xact_lock(?) IS NULL", Hashes.of("pgjcache " + names().schema()));
          if (!jdbc.test(
              "SELECT EXISTS (SELECT FROM pg_namespace WHERE nspname = ?::text)",
              names().schema())) {
            jdbc.script(names().sql("CREATE SCHEMA ${schema}"));
          }
          if (existing == Layout.Existing.DROP) {
            drop();
          }
          String ddl = layout.script(names(), inspect());
          jdbc.script(ddl);
          return !ddl.isEmpty();
        });
  }

  Optional<Layout.Installed> inspect() throws SQLException {
    record Table(boolean logged, boolean isolated, boolean onCitus) {}
    List<Table> found =
        jdbc.query(
            ENTRY_TABLE,
            row -> new Table(row.getBoolean(1), row.getBoolean(2), row.getBoolean(3)),
            names().schema(),
            names().table());
    if (found.isEmpty()) {
      return Optional.empty();
    }
    if (!hasMeta()) {
      throw new CacheException(
          "Table "
              + names()
              + " exists but is not pgjcache's; choose another name with "
              + Setting.TABLE);
    }
    int format = (int) jdbc.number("SELECT coalesce(max(format), 0) FROM ${meta}");
    if (format != Names.FORMAT) {
      throw new CacheException(
          "Table "
              + names()
              + " is in format "
              + format
              + ", and this release of pgjcache reads format "
              + Names.FORMAT
              + ". Upgrade pgjcache, or choose another table with "
              + Setting.TABLE);
    }
    Set<Layout.Feature> features = EnumSet.noneOf(Layout.Feature.class);
    if (found.get(0).isolated()) {
      features.add(Layout.Feature.ISOLATED);
    }
    if (found.get(0).onCitus() && jdbc.test(IS_DISTRIBUTED)) {
      features.add(Layout.Feature.DISTRIBUTED);
    }
    return Optional.of(new Layout.Installed(format, found.get(0).logged(), features));
  }

  private boolean hasMeta() throws SQLException {
    return !jdbc.query(ENTRY_TABLE, row -> true, names().schema(), names().table() + "_meta")
        .isEmpty();
  }

  /**
   * To running nodes this must look like a crash, so that writers wait for the leases that it
   * forgets.
   */
  private void drop() throws SQLException {
    if (!hasMeta()) {
      return;
    }
    long lease =
        jdbc.number(
            "SELECT coalesce(max(date_part('epoch', longest_lease) * 1000), 0)::bigint FROM ${meta}");
    jdbc.script(names().sql(Layout.resource("drop")));
    jdbc.script(
        new Layout(Optional.empty(), Set.of(), List.of()).script(names(), Optional.empty()));
    jdbc.update("UPDATE ${meta} SET longest_lease = ? * interval '1 ms'", lease);
    jdbc.update("DELETE FROM ${epoch}");
  }
}
