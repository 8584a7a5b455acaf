package org.pgjcache.internal.feed;

import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.store.feed.FeedConnection;
import org.pgjcache.internal.store.feed.FeedConnection.Terms;

/**
 * Brings the database in line with what a session's subscriptions want, in a few statements however
 * many there are.
 */
final class Reconciler {
  /** Keeps each statement short next to a lease, so that heartbeats get their turn. */
  private static final int MOST_AT_ONCE = 1000;

  private final FeedConnection connection;

  /** What this session has written to the table. */
  private final Map<String, Long> incarnations = new HashMap<>();

  private final Map<Long, Subscription> byIncarnation = new HashMap<>();

  Reconciler(FeedConnection connection) {
    this.connection = connection;
  }

  /** Returns how many of the node's subscriptions the table must hold. */
  int published() {
    return incarnations.size();
  }

  @Nullable Subscription find(long incarnation) {
    return byIncarnation.get(incarnation);
  }

  /** Takes one step for each subscription that needs one. */
  void step(List<Subscription> subscriptions, Lease lease) {
    // A cache that was closed and opened again has two subscriptions, which take turns.
    var changes = new LinkedHashMap<String, Subscription.Change>();
    for (Subscription subscription : subscriptions) {
      if (subscription.needsPublishing() && changes.size() < MOST_AT_ONCE) {
        changes.computeIfAbsent(subscription.namespace(), same -> subscription.beginPublishing());
      }
    }
    if (!changes.isEmpty()) {
      publish(changes.values());
    }
    List<Subscription> waiting =
        subscriptions.stream().filter(Subscription::awaitsWriters).toList();
    if (!waiting.isEmpty()) {
      Map<String, Set<String>> writers =
          connection.writersInFlight(waiting.stream().map(Subscription::namespace).toList());
      waiting.forEach(
          subscription ->
              subscription.noteWriters(
                  writers.getOrDefault(subscription.namespace(), Set.of()), lease));
    }
  }

  private void publish(Collection<Subscription.Change> changes) {
    Set<String> continued =
        connection.subscribe(rows(changes, change -> !change.terms().isEmpty()));
    connection.unsubscribe(rows(changes, change -> change.terms().isEmpty()));
    connection.discardEvents(rows(changes, Subscription.Change::endsListening));
    for (Subscription.Change change : changes) {
      Subscription subscription = change.subscription();
      long incarnation = change.terms().incarnation();
      Long earlier = incarnations.get(subscription.namespace());
      if (earlier == null || earlier <= incarnation) {
        byIncarnation.remove(incarnations.remove(subscription.namespace()));
        if (!change.terms().isEmpty()) {
          incarnations.put(subscription.namespace(), incarnation);
          byIncarnation.put(incarnation, subscription);
        }
      }
      subscription.endPublishing(change.terms(), continued);
    }
  }

  private static List<Terms> rows(
      Collection<Subscription.Change> changes, Predicate<Subscription.Change> which) {
    return changes.stream()
        .filter(which)
        .map(
            change ->
                new Terms(
                    change.subscription().namespace(),
                    change.terms().incarnation(),
                    change.terms().all()))
        .toList();
  }
}
