package org.pgjcache.internal.admin;

import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import org.pgjcache.internal.admin.Doctor.Finding;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.config.Setting;
import org.pgjcache.internal.store.schema.Surroundings;

/** The doctor's checks of what the cache and the rest of the server do to each other. */
final class HostChecks {
  // A snapshot harms by the dead rows that it keeps, which take either time or traffic.
  private static final Duration OLD_SNAPSHOT = Duration.ofMinutes(5);
  private static final long MANY_TRANSACTIONS = 100_000;

  /** 8 MB of the usual queue, which stays near empty as long as every listener reads. */
  private static final double QUEUE_BACKLOG = 0.001;

  /** Half way to where PostgreSQL refuses to write. */
  private static final long DANGEROUS_AGE = 1_000_000_000;

  private static final Duration BURN_SAMPLE = Duration.ofMillis(500);

  private final Surroundings server;

  HostChecks(Surroundings server) {
    this.server = server;
  }

  List<Finding> snapshots() {
    List<Finding> old =
        server.snapshots().stream()
            .filter(
                held ->
                    held.transactions() > MANY_TRANSACTIONS
                        || held.age().orElse(Duration.ZERO).compareTo(OLD_SNAPSHOT) > 0)
            .map(
                held ->
                    Finding.warning(
                        "snapshots",
                        held.holder()
                            + " holds a snapshot that is "
                            + held.transactions()
                            + " transactions"
                            + held.age().map(age -> " and " + age.toSeconds() + "s").orElse("")
                            + " old",
                        "end it if you can; until then vacuum removes no newer dead rows, and writes slow down"))
            .toList();
    return old.isEmpty() ? List.of(Finding.ok("snapshots", "no old one is held")) : old;
  }

  List<Finding> publications() {
    List<Finding> covering = server.publications().stream().map(HostChecks::judge).toList();
    return covering.isEmpty()
        ? List.of(Finding.ok("publications", "none covers the tables"))
        : covering;
  }

  List<Finding> notificationQueue() {
    double usage = server.notificationQueueUsage();
    String detail =
        String.format(Locale.ROOT, "the notification queue is %.2f%% full", usage * 100);
    return List.of(
        usage < QUEUE_BACKLOG
            ? Finding.ok("queue", detail)
            : Finding.warning(
                "queue",
                detail,
                "end the session that has run LISTEN and stays in a transaction or does not read; when the queue is full, writes fail"));
  }

  List<Finding> transactionIds() {
    Surroundings.TransactionIds first = server.transactionIds();
    var sample = new Deadline(BURN_SAMPLE);
    while (!sample.hasPassed()) {
      LockSupport.parkNanos(sample.remainingNanos());
    }
    Surroundings.TransactionIds last = server.transactionIds();
    long perSecond =
        Math.round((double) (last.next() - first.next()) * 1e9 / (double) sample.elapsedNanos());
    return List.of(age(last), burnRate(perSecond, last.freezeAge()));
  }

  List<Finding> otherSchemas() {
    List<String> others = server.otherSchemas();
    return List.of(
        others.isEmpty()
            ? Finding.ok("schemas", "no other schema has an installation")
            : Finding.warning(
                "schemas",
                "there is another installation in schema "
                    + others.stream().map(Messages::quote).collect(Collectors.joining(", ")),
                "its nodes and this one's do not see each other's writes; unless that is meant, give all the same "
                    + Setting.SCHEMA));
  }

  private static Finding judge(Surroundings.Publication publication) {
    String name = "publication " + Messages.quote(publication.name());
    if (publication.subscriberAway()) {
      return Finding.warning(
          "publications",
          name + " covers pgjcache's logged tables, and a subscriber is not connected",
          "see its log; one that lacks those tables stops applying all changes until they are created there");
    }
    return publication.hasEntries()
        ? Finding.warning(
            "publications",
            name + " sends every write of an entry to its subscribers",
            "leave the entry table out of it, or run: pgjcache setup --no-logged")
        : Finding.ok(
            "publications",
            name + " covers only the meta table, which its subscribers must have too");
  }

  /**
   * PostgreSQL starts to freeze at that age, so half as much again means that it cannot keep up.
   */
  private static Finding age(Surroundings.TransactionIds ids) {
    String detail =
        "the oldest transaction id is "
            + ids.age()
            + " old, in database "
            + Messages.quote(ids.oldestDatabase());
    return ids.age() < Math.min(ids.freezeAge() * 3 / 2, DANGEROUS_AGE)
        ? Finding.ok("xid age", detail)
        : Finding.warning(
            "xid age",
            detail,
            "end old snapshots, then VACUUM that database; near 2 billion PostgreSQL refuses all writes");
  }

  private static Finding burnRate(long perSecond, long freezeAge) {
    String detail = "the server uses " + perSecond + " transaction ids a second";
    return perSecond * Duration.ofDays(1).toSeconds() < freezeAge
        ? Finding.ok("xid rate", detail)
        : Finding.warning(
            "xid rate",
            detail
                + ", which reaches autovacuum_freeze_max_age in "
                + freezeAge / perSecond / 60
                + " minutes",
            "if that rate lasts, every table is vacuumed to freeze it that often; write in bulk, raise that setting, or give the cache a server of its own");
  }
}
