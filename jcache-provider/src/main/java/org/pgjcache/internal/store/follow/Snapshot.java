package org.pgjcache.internal.store.follow;

import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Which transactions had ended at some moment. */
public record Snapshot(String text, long next, Set<Long> running) {
  static Snapshot parse(String text) {
    String[] parts = text.split("[:,]", -1);
    return new Snapshot(
        text,
        Long.parseLong(parts[1]),
        Stream.of(parts)
            .skip(2)
            .filter(id -> !id.isEmpty())
            .map(Long::valueOf)
            .collect(Collectors.toUnmodifiableSet()));
  }

  public boolean sees(long transaction) {
    return transaction < next && !running.contains(transaction);
  }

  public Snapshot orLater(Snapshot other) {
    return other.next > next || (other.next == next && other.running.size() < running.size())
        ? other
        : this;
  }
}
