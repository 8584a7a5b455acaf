package org.pgjcache.internal.store.entry;

import java.util.ArrayList;
import java.util.List;
import java.util.function.ToLongFunction;

/** Splits bulk work into statements. */
public final class Batches {
  public static final int MOST_KEYS = 1000;

  /** Keeps a statement's memory small on both sides; one larger value travels alone. */
  public static final long MOST_BYTES = 8 << 20;

  private Batches() {}

  public static <T> List<List<T>> of(List<T> items, ToLongFunction<T> size) {
    return of(items, size, MOST_KEYS);
  }

  public static <T> List<List<T>> of(List<T> items, ToLongFunction<T> size, int mostKeys) {
    var batches = new ArrayList<List<T>>();
    int start = 0;
    long bytes = 0;
    for (int i = 0; i < items.size(); i++) {
      long next = size.applyAsLong(items.get(i));
      if (i - start == mostKeys || (i > start && bytes + next > MOST_BYTES)) {
        batches.add(items.subList(start, i));
        start = i;
        bytes = 0;
      }
      bytes += next;
    }
    if (start < items.size()) {
      batches.add(items.subList(start, items.size()));
    }
    return batches;
  }
}
