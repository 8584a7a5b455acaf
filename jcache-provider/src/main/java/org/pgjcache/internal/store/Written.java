package org.pgjcache.internal.store;

import java.util.List;
import java.util.stream.IntStream;

/** The results of a write, in the order of its keys, and what it has to wait for. */
public record Written(List<Result> results, List<Ticket> tickets) {
  public long count(Result.Kind kind) {
    long count = 0;
    for (Result result : results) {
      count += result.kind() == kind ? 1 : 0;
    }
    return count;
  }

  /** Returns those of the write's cells that are to be tried again. */
  public List<Cell> busy(List<Cell> cells) {
    return IntStream.range(0, cells.size())
        .filter(i -> results.get(i).kind() == Result.Kind.BUSY)
        .mapToObj(cells::get)
        .toList();
  }
}
