package org.pgjcache.internal.admin;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.store.feed.RosterStore;

/** Lists the nodes, and finds those that hold up writers by asking them what a write would. */
final class RollCall {
  /** Far longer than a sound node takes to answer, and well within a lease. */
  private static final Duration SLOW = Duration.ofMillis(500);

  private final RosterStore store;

  RollCall(RosterStore store) {
    this.store = store;
  }

  Roster take() {
    Set<Long> silent = silentNodes();
    var delays = new ArrayList<String>();
    store
        .quietTime()
        .ifPresent(
            left ->
                delays.add("the quiet time after a crash has " + Messages.time(left) + " left"));
    store.blockers().forEach(blocker -> delays.add(describe(blocker)));
    return new Roster(store.nodes().stream().map(entry -> member(entry, silent)).toList(), delays);
  }

  private Set<Long> silentNodes() {
    List<RosterStore.Question> round = store.ask();
    var deadline = new Deadline(SLOW);
    while (true) {
      boolean lastLook = deadline.hasPassed();
      Set<Long> silent = store.unanswered(round);
      if (silent.isEmpty() || lastLook) {
        return silent;
      }
      deadline.pause();
    }
  }

  private static Roster.Member member(RosterStore.Entry entry, Set<Long> silent) {
    Roster.Feed feed = feed(entry);
    var delays = new ArrayList<String>();
    if (silent.contains(entry.node())) {
      delays.add("it did not acknowledge within " + Messages.time(SLOW));
    }
    entry
        .eventAge()
        .filter(age -> feed != Roster.Feed.LAPSED && age.compareTo(SLOW) > 0)
        .ifPresent(
            age -> delays.add("a synchronous listener is " + Messages.time(age) + " behind"));
    return new Roster.Member(
        entry.node(),
        entry.role(),
        entry.report().map(RollCall::report),
        feed,
        entry.leaseLeft(),
        entry.subscriptions().stream().sorted().toList(),
        delays);
  }

  private static Roster.Feed feed(RosterStore.Entry entry) {
    if (entry.leaseLeft().isEmpty()) {
      return Roster.Feed.NONE;
    }
    if (entry.leaseLeft().get().isNegative()) {
      return Roster.Feed.LAPSED;
    }
    return entry.hears() ? Roster.Feed.LIVE : Roster.Feed.DEAF;
  }

  private static Roster.Report report(RosterStore.Report said) {
    return new Roster.Report(
        said.origin().host(),
        said.origin().process(),
        said.origin().version(),
        said.reads().nearHits(),
        said.reads().tableHits(),
        said.reads().misses(),
        said.age());
  }

  private static String describe(RosterStore.Blocker blocker) {
    String who =
        blocker.process() == 0
            ? "a prepared transaction"
            : "server process %s (role %s, application %s)"
                .formatted(
                    blocker.process(),
                    Messages.quote(blocker.role()),
                    Messages.quote(blocker.application()));
    return who + " holds a lock on entries; statements waiting: " + blocker.waiting();
  }
}
