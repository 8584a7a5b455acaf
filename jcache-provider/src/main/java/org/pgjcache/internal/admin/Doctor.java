package org.pgjcache.internal.admin;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;
import javax.cache.CacheException;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.config.Settings;
import org.pgjcache.internal.store.connection.Database;
import org.pgjcache.internal.store.connection.Names;
import org.pgjcache.internal.store.feed.FeedConnection;
import org.pgjcache.internal.store.schema.Diagnosis;
import org.pgjcache.internal.store.schema.Inspector;
import org.pgjcache.internal.store.schema.Surroundings;

/** Checks whether a database can serve as a cache, and says what to do where it cannot. */
public final class Doctor {
  /** How a check came out. */
  public enum Verdict {
    OK,
    WARNING,
    FAILURE
  }

  /** One check's result; the remedy is empty if all is well. */
  public record Finding(String check, Verdict verdict, String detail, String remedy) {
    static Finding ok(String check, String detail) {
      return new Finding(check, Verdict.OK, detail, "");
    }

    static Finding warning(String check, String detail, String remedy) {
      return new Finding(check, Verdict.WARNING, detail, remedy);
    }
  }

  private final Database database;
  private final Inspector inspector;
  private final HostChecks host;
  private final GrowthChecks growth;
  private final List<Finding> findings = new ArrayList<>();

  Doctor(Database database, Inspector inspector, Settings settings) {
    this.database = database;
    this.inspector = inspector;
    this.host = new HostChecks(new Surroundings(database));
    this.growth = new GrowthChecks(database, inspector, settings);
  }

  List<Finding> examine() {
    if (!attempt(
        "connection",
        this::checkServer,
        "check the URL, the credentials and that the server is the primary")) {
      return findings;
    }
    // Before the table's check, since it may explain why there is none.
    advise("schemas", host::otherSchemas);
    if (attempt("privileges", this::checkPrivileges, "run: pgjcache setup --grant ROLE")
        && attempt("table", this::checkTable, "run: pgjcache setup")) {
      attempt("listen", this::checkListen, "check " + Setting.LISTEN_URL);
      advise("following", new FollowedTables(database)::examine);
      advise("bloat", growth::bloat);
      advise("growth", growth::unboundedCaches);
      advise("publications", host::publications);
      advise("snapshots", host::snapshots);
      advise("queue", host::notificationQueue);
      advise("xid age", host::transactionIds);
    }
    return findings;
  }

  /**
   * Runs a check that a cache can work without, as it must where a catalog is closed to the role.
   */
  private void advise(String check, Supplier<List<Finding>> work) {
    try {
      findings.addAll(work.get());
    } catch (CacheException e) {
      findings.add(
          Finding.warning(
              check,
              "not checked: " + e.getMessage(),
              "run pgjcache doctor again, as an administrator"));
    }
  }

  private boolean attempt(String check, Runnable work, String remedy) {
    try {
      work.run();
    } catch (CacheException e) {
      boolean standby = String.valueOf(e.getMessage()).contains("is a standby");
      findings.add(
          new Finding(
              standby ? "standby" : check,
              Verdict.FAILURE,
              String.valueOf(e.getMessage()),
              standby ? "connect to the primary" : remedy));
    }
    return findings.stream().noneMatch(finding -> finding.verdict() == Verdict.FAILURE);
  }

  private void note(String check, boolean well, Verdict otherwise, String detail, String remedy) {
    findings.add(new Finding(check, well ? Verdict.OK : otherwise, detail, well ? "" : remedy));
  }

  private void checkServer() {
    Inspector.Server server = inspector.server();
    findings.add(
        new Finding("connection", Verdict.OK, "connected as " + Messages.quote(server.role()), ""));
    findings.add(new Finding("standby", Verdict.OK, "the server is a primary", ""));
    note(
        "version",
        server.major() >= 14,
        Verdict.FAILURE,
        "PostgreSQL " + server.version(),
        "upgrade to PostgreSQL 14 or later");
    note(
        "encoding",
        Set.of("UTF8", "SQL_ASCII").contains(server.encoding()),
        Verdict.WARNING,
        server.encoding(),
        "use a UTF8 database; in this one, keys outside the encoding fail");
    note(
        "autovacuum",
        server.autovacuum(),
        Verdict.WARNING,
        server.autovacuum() ? "on" : "off",
        "turn autovacuum on, or the tables grow without end");
  }

  private void checkPrivileges() {
    List<String> missing = inspector.missingPrivileges();
    note(
        "privileges",
        missing.isEmpty(),
        Verdict.FAILURE,
        missing.isEmpty() ? "none missing" : "missing " + String.join(", ", missing),
        "as the tables' owner, run: pgjcache setup --grant ROLE");
  }

  private void checkTable() {
    Diagnosis found = inspector.diagnose();
    boolean installed = found.state() != Diagnosis.State.ABSENT;
    note(
        "table",
        installed,
        Verdict.FAILURE,
        database.start() + (installed ? " is in format " + Names.FORMAT : " does not exist"),
        "run: pgjcache setup");
    if (installed) {
      checkRevision(found);
      checkParts(found);
      note(
          "unlogged",
          !found.logged(),
          Verdict.WARNING,
          found.logged() ? "the table is logged" : "the table is UNLOGGED",
          "unless entries must survive a crash, make writes faster with: pgjcache setup --no-logged");
    }
  }

  private void checkRevision(Diagnosis found) {
    String detail =
        "the tables are at revision "
            + found.revision()
            + (found.state() == Diagnosis.State.CURRENT
                ? ""
                : ", and this release's is " + Diagnosis.REVISION);
    if (found.state() == Diagnosis.State.LATER) {
      findings.add(
          new Finding(
              "revision",
              Verdict.WARNING,
              detail,
              "to have their parts checked, use the later release's pgjcache doctor"));
    } else {
      note(
          "revision",
          found.state() == Diagnosis.State.CURRENT,
          Verdict.FAILURE,
          detail,
          "as the tables' owner, run: pgjcache upgrade");
    }
  }

  private void checkParts(Diagnosis found) {
    found
        .faults()
        .forEach(
            fault ->
                findings.add(
                    new Finding(
                        "parts",
                        Verdict.FAILURE,
                        fault,
                        "as the tables' owner, run: pgjcache setup")));
    if (found.faults().isEmpty() && found.state() != Diagnosis.State.LATER) {
      findings.add(new Finding("parts", Verdict.OK, "none missing", ""));
    }
  }

  private void checkListen() {
    long node = ThreadLocalRandom.current().nextLong(1, Long.MAX_VALUE);
    try (var connection = new FeedConnection(database, node, 1, "pgjcache_doctor_" + node)) {
      boolean delivers =
          connection.register() && !connection.receive(database.settings().lease()).isEmpty();
      connection.stopListening();
      connection.leave();
      note(
          "listen",
          delivers,
          Verdict.WARNING,
          delivers ? "LISTEN delivers" : "LISTEN delivers nothing, so there will be no near cache",
          "set " + Setting.LISTEN_URL + " to a connection that bypasses the transaction pooler");
    }
  }
}
