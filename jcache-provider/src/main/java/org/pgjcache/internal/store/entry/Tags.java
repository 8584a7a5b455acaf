package org.pgjcache.internal.store.entry;

import static java.util.Objects.requireNonNull;

import java.sql.SQLException;
import java.util.Collection;
import java.util.List;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Hashes;
import org.pgjcache.internal.codec.key.Key;

/**
 * The tags of an entry, as the numbers that {@code tagged.sql} stores.
 *
 * @param asOf the time from which a value dates that is about to be written, or 0 for that of its
 *     write
 */
public record Tags(List<Long> numbers, long asOf) {
  public static final Tags NONE = new Tags(List.of(), 0);

  /** Each costs a look-up whenever its entry is read from the table. */
  private static final int MOST = 1000;

  /** Below the negated times that share their array. */
  private static final long HIGHEST = Long.MIN_VALUE / 2;

  /** Returns these tags and some more. The prefix keeps applications apart. */
  public Tags and(String prefix, Collection<String> names) {
    var all = new TreeSet<>(numbers);
    for (String name : names) {
      if (requireNonNull(name, "tag").isEmpty()) {
        throw new IllegalArgumentException("A tag cannot be empty");
      }
      all.add(Hashes.of(prefix + '\0' + name) >>> 2 | Long.MIN_VALUE);
    }
    return new Tags(List.copyOf(all), asOf);
  }

  /** Throws if one entry cannot have so many. */
  public Tags forAnEntry() {
    if (numbers.size() > MOST) {
      throw new IllegalArgumentException(
          "An entry can have at most " + MOST + " tags, not " + numbers.size());
    }
    return this;
  }

  public Tags asOf(long time) {
    return isEmpty() ? this : new Tags(numbers, time);
  }

  public boolean isEmpty() {
    return numbers.isEmpty();
  }

  /** Returns the keys of their marks, in order. */
  public List<Key> marks() {
    return numbers.stream().map(number -> Key.of(number.toString())).sorted().toList();
  }

  /** Describes them as {@code audience.sql} expects. */
  String inCaller() {
    return isEmpty() ? "" : ",\"tags\":" + numbers + (asOf == 0 ? "" : ",\"as_of\":" + asOf);
  }

  static Tags among(java.sql.@Nullable Array holders) throws SQLException {
    return holders == null
        ? NONE
        : new Tags(
            Stream.of((Long[]) holders.getArray()).filter(number -> number < HIGHEST).toList(), 0);
  }
}
