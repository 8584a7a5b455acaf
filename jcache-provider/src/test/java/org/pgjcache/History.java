package org.pgjcache;

import static java.util.Comparator.comparingLong;
import static java.util.stream.Collectors.groupingBy;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.ToLongFunction;
import org.pgjcache.Access.Kind;

/**
 * The accesses to one key, which is absent at first. A read may give what a write left only if that
 * write had begun, and no other write lies wholly between the two.
 */
final class History {
  private final Maxima latestBegunByEnd = new Maxima(Access::end, Access::start);
  private final Map<Long, Maxima> latestEndedByStart = new HashMap<>();

  private History(int key, List<Access> accesses) {
    add(new Access(Kind.WRITE, key, Access.ABSENT, Long.MIN_VALUE, Long.MIN_VALUE, "creation"));
    accesses.stream().filter(access -> access.kind() != Kind.READ).forEach(this::add);
  }

  /** Describes each read that gave an outdated value, or one that nobody had written. */
  static List<String> violations(List<Access> accesses) {
    var violations = new ArrayList<String>();
    accesses.stream()
        .collect(groupingBy(Access::key))
        .forEach(
            (key, ofKey) -> {
              var history = new History(key, ofKey);
              ofKey.stream()
                  .filter(access -> access.kind() == Kind.READ)
                  .sorted(comparingLong(Access::start))
                  .forEach(read -> history.violation(read).ifPresent(violations::add));
            });
    return violations;
  }

  private void add(Access write) {
    if (write.kind() == Kind.WRITE) {
      latestBegunByEnd.add(write);
    }
    latestEndedByStart
        .computeIfAbsent(write.value(), same -> new Maxima(Access::start, Access::end))
        .add(write);
  }

  /** Absence has many writes. If any of them can explain a read, the last to end can. */
  private Optional<String> violation(Access read) {
    Optional<Access> source =
        Optional.ofNullable(latestEndedByStart.get(read.value()))
            .flatMap(writes -> writes.upTo(read.end()));
    if (source.isEmpty()) {
      return Optional.of("never written: " + read);
    }
    return latestBegunByEnd
        .upTo(read.start() - 1)
        .filter(newer -> newer.start() > source.get().end())
        .map(
            newer ->
                "stale: %s%n  came from %s%n  despite %s".formatted(read, source.get(), newer));
  }

  /** Finds, among the writes up to a time, the one that ranks highest. */
  private static final class Maxima {
    private final ToLongFunction<Access> time;
    private final ToLongFunction<Access> rank;

    /** Ranks rise with time, as a write that an earlier one outranks is never an answer. */
    private final TreeMap<Long, Access> steps = new TreeMap<>();

    Maxima(ToLongFunction<Access> time, ToLongFunction<Access> rank) {
      this.time = time;
      this.rank = rank;
    }

    void add(Access write) {
      long at = time.applyAsLong(write);
      long height = rank.applyAsLong(write);
      if (upTo(at).filter(best -> rank.applyAsLong(best) >= height).isPresent()) {
        return;
      }
      var later = steps.tailMap(at).values().iterator();
      while (later.hasNext() && rank.applyAsLong(later.next()) <= height) {
        later.remove();
      }
      steps.put(at, write);
    }

    Optional<Access> upTo(long limit) {
      return Optional.ofNullable(steps.floorEntry(limit)).map(Map.Entry::getValue);
    }
  }
}
