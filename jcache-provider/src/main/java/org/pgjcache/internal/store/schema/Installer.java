package org.pgjcache.internal.store.schema;

import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import javax.cache.CacheException;
import org.pgjcache.CacheUnavailableException;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.config.ManagerSettings;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.store.connection.Citus;
import org.pgjcache.internal.store.connection.Failures;
import org.pgjcache.internal.store.connection.Jdbc;
import org.pgjcache.internal.store.connection.Names;

/** Examines one installation, and brings it to the blueprint. */
final class Installer {
  /** Switching a large table to logged rewrites it. */
  private static final Duration LONGEST_RUN = Duration.ofMinutes(30);

  private static final Duration SHORT_WAIT = Duration.ofMillis(500);

  private static final String MAY_USE_TABLESPACE =
      """
      SELECT EXISTS (
        SELECT FROM pg_tablespace s, pg_database d WHERE spcname::text = ?::text AND datname = current_database()
          AND (s.oid = dattablespace OR has_tablespace_privilege(s.oid, 'CREATE')))""";

  private final Jdbc jdbc;
  private final ManagerSettings settings;
  private final Blueprint blueprint;
  private final Names names;
  private Duration ownLease = Duration.ZERO;
  private Duration longestRun = LONGEST_RUN;

  Installer(Jdbc jdbc, ManagerSettings settings, Blueprint blueprint) {
    this.jdbc = new Jdbc(jdbc.connection(), jdbc.names(), Jdbc.Isolation.AS_IS);
    this.settings = settings;
    this.blueprint = blueprint;
    this.names = jdbc.names();
  }

  /**
   * Notes that this node has been running, so that others may hold leases of this length, and
   * callers are waiting.
   */
  Installer underRunningNode(Duration lease) {
    ownLease = lease;
    longestRun = settings.lockTimeout().plus(settings.statementTimeout());
    return this;
  }

  /** Returns what is there, or throws if it is not for this release to use. */
  Survey survey() throws SQLException {
    Survey found = ours(Survey.take(jdbc, blueprint));
    if (found.format().filter(format -> format != Names.FORMAT).isPresent()) {
      throw new CacheException(
          "Table "
              + names
              + " is in format "
              + found.format().get()
              + ", and this release of pgjcache reads format "
              + Names.FORMAT
              + ". Upgrade pgjcache, or choose another table with "
              + Setting.TABLE);
    }
    return found;
  }

  Diagnosis diagnose(Survey found) {
    return Diagnosis.of(found, blueprint, names);
  }

  /** Returns whether {@link #install} would change anything. */
  boolean hasWork(Survey found, Layout layout) {
    Diagnosis diagnosis = diagnose(found);
    return diagnosis.state() == Diagnosis.State.ABSENT
        || diagnosis.state() == Diagnosis.State.EARLIER
        || !diagnosis.faults().isEmpty()
        || !found.fits(layout)
        || !found.lacks(layout.placement(blueprint, names)).isEmpty()
        || !layout.roles().isEmpty();
  }

  /** Brings the installation to the layout, unless it is there. */
  SetupResult bringTo(Layout layout, Layout.Existing existing) throws SQLException {
    Survey found = existing == Layout.Existing.KEEP ? survey() : surveyToWipe();
    boolean changed = existing == Layout.Existing.DROP || hasWork(found, layout);
    if (changed) {
      install(found, layout, existing, part -> true, settings.lockTimeout());
      checkWhole();
    }
    return new SetupResult(diagnose(found), changed);
  }

  /** Supplies what a node needs, but nothing else that would have to wait for a table's lock. */
  void installEssentials(Survey found, Layout layout) throws SQLException {
    List<Part> deferred =
        blueprint.parts(names).stream()
            .filter(
                part ->
                    part.need() == Part.Need.DISPENSABLE
                        && part.locks().isPresent()
                        && found.has().contains(part.of()))
            .toList();
    install(
        found,
        layout,
        Layout.Existing.KEEP,
        part -> !deferred.contains(part),
        settings.lockTimeout());
  }

  /**
   * Supplies the rest, or throws if that would take a wait worth mentioning. An index is left to an
   * operator, since building it holds up every node.
   */
  void installTheRest(Survey found) throws SQLException {
    Predicate<Part> quick = part -> !part.name().startsWith("index ");
    if (found.lacks(blueprint.parts(names)).stream().anyMatch(quick)) {
      install(found, Layout.AS_IT_IS, Layout.Existing.KEEP, quick, SHORT_WAIT);
    }
    checkWhole();
  }

  private void checkWhole() throws SQLException {
    Survey left = survey();
    if (!diagnose(left).faults().isEmpty()) {
      throw new CacheException(problem(left) + ". " + remedy(left));
    }
  }

  /** Runs the migration, in one transaction. */
  private void install(
      Survey found,
      Layout layout,
      Layout.Existing existing,
      Predicate<Part> wanted,
      Duration patience)
      throws SQLException {
    if (layout.features().contains(Layout.Feature.DISTRIBUTED) && !Citus.isInstalled(jdbc)) {
      throw new CacheException(
          "Table "
              + names
              + " cannot be distributed, as this database has no Citus extension. Connect to a Citus coordinator, or do without "
              + Setting.DISTRIBUTED);
    }
    if (layout.tablespace().isPresent()) {
      checkTablespace(layout.tablespace().get());
    }
    if (existing == Layout.Existing.KEEP && found.revision() > blueprint.revision()) {
      throw new CacheException(
          "Table "
              + names
              + " belongs to a later release of pgjcache, and this one leaves it as it is. With that release, run: "
              + command("setup"));
    }
    if (existing == Layout.Existing.KEEP && !found.mayChange()) {
      throw new CacheException(
          problem(found) + ", and this role may not change it. " + remedy(found));
    }
    String migration =
        new Scripts(blueprint, names, patience, settings.lease()).setup(layout, existing, wanted);
    try {
      jdbc.inTransaction(
          longestRun,
          same -> {
            same.script(migration);
            if (found.format().isEmpty()) {
              LostLeases.waitOut(same, ownLease);
            }
            return true;
          });
    } catch (SQLException e) {
      if (Failures.isContention(e)) {
        throw new CacheUnavailableException(
            problem(found)
                + ", and nothing was changed: "
                + reason(e)
                + ". Try again, or allow more time with "
                + Setting.LOCK_TIMEOUT,
            e);
      }
      if (Failures.isDenied(e) && found.installed()) {
        throw new CacheException(
            problem(found)
                + ", and this role may not change it: "
                + reason(e)
                + ". "
                + remedy(found),
            e);
      }
      throw e;
    }
  }

  private void checkTablespace(String name) throws SQLException {
    if (!jdbc.test(MAY_USE_TABLESPACE, name)) {
      throw new CacheException(
          "Tablespace "
              + Messages.quote(name)
              + " does not exist, or this role may not create in it. Have a superuser run CREATE TABLESPACE, and GRANT CREATE on it to the tables' owner");
    }
  }

  /** Says why the installation needs work. */
  String problem(Survey found) {
    Diagnosis diagnosis = diagnose(found);
    return "Table "
        + names
        + (diagnosis.state() == Diagnosis.State.ABSENT
            ? " does not exist"
            : diagnosis.state() == Diagnosis.State.EARLIER
                ? " was set up by an earlier release of pgjcache and needs upgrading"
                : diagnosis.faults().isEmpty()
                    ? " is not as "
                        + Setting.LOGGED
                        + ", "
                        + Setting.DISTRIBUTED
                        + " or the options say"
                    : " needs repair (" + String.join("; ", diagnosis.faults()) + ")");
  }

  /** Says who must run which command. */
  String remedy(Survey found) {
    return !found.installed()
        ? "Have an administrator run: pgjcache setup --grant ROLE" + location()
        : "As a superuser, or with the rights of "
            + found.owners().stream()
                .sorted()
                .map(Messages::quote)
                .collect(Collectors.joining(" and "))
            + " (who must be allowed to create in the schema), run: "
            + command(found.revision() < blueprint.revision() ? "upgrade" : "setup");
  }

  /** Beside our functions, a table that lacks columns is a damaged one of ours. */
  private Survey surveyToWipe() throws SQLException {
    Survey found = Survey.take(jdbc, blueprint);
    return found
            .has()
            .containsAll(
                List.of(
                    "function " + names.of(Blueprint.TELLTALE),
                    "table " + found.stranger().orElse("")))
        ? found
        : ours(found);
  }

  private Survey ours(Survey found) {
    if (found.stranger().isPresent()) {
      throw new CacheException(
          Messages.quote(found.stranger().get())
              + " exists in schema "
              + Messages.quote(names.schema())
              + " but is not pgjcache's, or has lost a column; wipe a damaged installation with pgjcache setup --force, or choose another name with "
              + Setting.TABLE);
    }
    return found;
  }

  private static String reason(SQLException e) {
    return Failures.reason(e).replaceFirst("^ERROR: ", "");
  }

  private String command(String name) {
    return "pgjcache " + name + location();
  }

  private String location() {
    return " --schema "
        + word(names.schema())
        + (names.table().equals(Setting.TABLE.fallback()) ? "" : " --table " + word(names.table()));
  }

  /** Quotes a name for a shell. */
  private static String word(String name) {
    return name.matches("\\w+") ? name : "'" + Messages.printable(name).replace("'", "'\\''") + "'";
  }
}
