package org.pgjcache.internal.store.schema;

import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import javax.cache.CacheException;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.config.ManagerSettings;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.store.connection.Jdbc;
import org.pgjcache.internal.store.connection.Names;
import org.pgjcache.internal.store.connection.Tables;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a manager does on its first connection. */
public final class Startup {
  private static final Logger LOG = LoggerFactory.getLogger(Startup.class);

  /**
   * Unless one is named: the schema on the search path that has one of the tables, else where
   * CREATE TABLE would put them.
   */
  private static final String DEFAULT_SCHEMA =
      """
      SELECT coalesce(
        (SELECT n.nspname FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
         WHERE c.oid = coalesce(to_regclass(quote_ident(?)),
           (SELECT attrelid FROM pg_attribute WHERE attrelid = to_regclass(quote_ident(?)) AND attname = 'longest_lease'))),
        current_schema(), 'public')""";

  /** After a failover, this empties a logged table before anything is read from it. */
  private static final String GREETING =
      "SELECT ${revive}() WHERE NOT EXISTS (SELECT FROM ${epoch})";

  private Startup() {}

  /** Finds where the tables belong, whether or not they are there. */
  public static Tables.Finder forAdministration(ManagerSettings settings) {
    return connection -> new Tables(locate(connection, settings), false, false, Optional.empty());
  }

  /**
   * Refuses a database that a cache cannot work on, and creates, upgrades or repairs the tables if
   * the settings allow.
   */
  public static Tables.Finder forCaching(ManagerSettings settings) {
    return new Tables.Finder() {
      /** Nodes of release 0.1.0 show their leases nowhere else. */
      private volatile Duration longestLease = settings.lease();

      @Override
      public Tables find(Connection connection) throws SQLException {
        var jdbc = new Jdbc(connection, locate(connection, settings), Jdbc.Isolation.AS_IS);
        checkServer(jdbc);
        Survey found = prepare(new Installer(jdbc, settings, Blueprint.CURRENT), settings);
        Set<Layout.Feature> features = found.features();
        if (features.contains(Layout.Feature.ISOLATED)
            && !jdbc.test("SELECT row_security_active(${entries_literal})")) {
          throw new CacheException(
              "Table "
                  + jdbc.names()
                  + " isolates users, but this role bypasses row-level security and would mix up their entries. Set "
                  + Setting.USER
                  + " to a role that is neither its owner nor a superuser");
        }

        jdbc.test("SELECT ${revive}()");
        longestLease =
            Duration.ofMillis(
                jdbc.number(
                    "SELECT greatest(?, (date_part('epoch', max(longest_lease)) * 1000)::bigint) FROM ${meta}",
                    settings.lease().toMillis()));
        if (settings.schema().isEmpty()) {
          warnOfOtherInstallations(jdbc);
        }
        return new Tables(
            features.contains(Layout.Feature.DISTRIBUTED)
                ? jdbc.names().withoutTags()
                : jdbc.names(),
            features.contains(Layout.Feature.DISTRIBUTED),
            found.logged(),
            Optional.of(jdbc.names().sql(GREETING)));
      }

      @Override
      public boolean repairs() {
        return true;
      }

      @Override
      public void repair(Connection connection, Names names) throws SQLException {
        var jdbc = new Jdbc(connection, names, Jdbc.Isolation.AS_IS);
        Installer installer =
            new Installer(jdbc, settings, Blueprint.CURRENT).underRunningNode(longestLease);
        if (!installer.survey().installed() && settings.autoCreate()) {
          LOG.warn("Table {} is gone, and is created afresh", names);
        }
        prepare(installer, settings);
      }
    };
  }

  /**
   * Roles with different search paths would each use a cache of their own, and not tell the other.
   */
  private static void warnOfOtherInstallations(Jdbc jdbc) throws SQLException {
    Names names = jdbc.names();
    List<String> others =
        Surroundings.otherSchemas(jdbc).stream().limit(5).map(Messages::quote).toList();
    if (!others.isEmpty()) {
      LOG.warn(
          "This node uses {}, as its search path says, but there is another pgjcache table in schema {}. Nodes that use that one do not hear of this one's writes. Set {} to say which is meant",
          names,
          String.join(", ", others),
          Setting.SCHEMA);
    }
  }

  private static Names locate(Connection connection, ManagerSettings settings) throws SQLException {
    var unplaced = new Names("", settings.table());
    String schema =
        settings.schema().isPresent()
            ? settings.schema().get()
            : new Jdbc(connection, unplaced, Jdbc.Isolation.AS_IS)
                .one(
                    DEFAULT_SCHEMA, row -> row.getString(1), unplaced.table(), unplaced.of("meta"));
    return new Names(schema, settings.table());
  }

  private static void checkServer(Jdbc jdbc) throws SQLException {
    if (jdbc.test("SELECT pg_is_in_recovery()")) {
      throw new SQLException("the server is a standby", "25006");
    }
    if (jdbc.test("SELECT current_setting('server_version_num')::integer < 140000")) {
      throw new CacheException(
          "pgjcache needs PostgreSQL 14 or later; point " + Setting.URL + " at one");
    }
  }

  /** Returns what is there afterwards. */
  private static Survey prepare(Installer installer, ManagerSettings settings) throws SQLException {
    Survey found = installer.survey();
    Layout layout = Layout.of(settings);
    if (!installer.hasWork(found, layout)) {
      return found;
    }
    Diagnosis before = installer.diagnose(found);
    if (!settings.autoCreate()) {
      String message =
          installer.problem(found)
              + ", and "
              + Setting.AUTO_CREATE
              + " is off. "
              + installer.remedy(found);
      if (!before.usable()) {
        throw new CacheException(message);
      }
      LOG.warn(message);
      return found;
    }
    if (!before.usable() || !found.fits(layout)) {
      installer.installEssentials(found, layout);
      found = installer.survey();
      if (!installer.diagnose(found).usable()) {
        throw new CacheException(installer.problem(found) + ". " + installer.remedy(found));
      }
    }
    if (before.state() == Diagnosis.State.EARLIER) {
      LOG.info(
          "Upgraded pgjcache's tables from revision {} to {}",
          before.revision(),
          Diagnosis.REVISION);
    }
    try {
      if (!installer.diagnose(found).faults().isEmpty()) {
        installer.installTheRest(found);
      }
      if (!before.faults().isEmpty()) {
        LOG.warn("Repaired pgjcache's tables: {}", String.join("; ", before.faults()));
      }
    } catch (CacheException canDoWithout) {
      LOG.warn(canDoWithout.getMessage());
    }
    return found;
  }
}
