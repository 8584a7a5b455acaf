package org.pgjcache.internal.store.entry;

import java.util.List;
import java.util.stream.IntStream;

/** The results of a write, in the order of its keys, and what it has to wait for. */
public record WriteResults(List<Result> results, List<Ticket> tickets) {
  public long count(Result.Kind kind) {
    long count = 0;
    for (Result result : results) {
      count += result.kind() == kind ? 1 : 0;
    }
    return count;
  }

  /** Returns those of the write's entries that are to be tried again. */
  public List<EncodedEntry> busy(List<EncodedEntry> entries) {
    return IntStream.range(0, entries.size())
        .filter(i -> results.get(i).kind() == Result.Kind.BUSY)
        .mapToObj(entries::get)
        .toList();
  }
}
