package org.pgjcache.internal.store.entry;

import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a write did to one key.
 *
 * @param existed whether the key had a live value before; not known, and false, for {@link
 *     Kind#STORED}
 * @param before that value, if it was asked for or the condition was not met
 * @param lapsed an expired value that the write cleared away, if old values were asked for
 * @param after the value now stored, if the write stored one
 * @param remainingMicros a time that the entry has left at least
 * @param queued whether this node's own listeners hear of it through the table
 * @param fence when a claim, offer or unlock was made, which a value that it left has as its fence
 */
@SuppressWarnings("ArrayRecordComponent")
public record Result(
    Kind kind,
    boolean existed,
    byte @Nullable [] before,
    byte @Nullable [] lapsed,
    byte @Nullable [] after,
    long remainingMicros,
    boolean queued,
    long fence) {
  /** The outcomes of the SQL functions. */
  public enum Kind {
    CREATED,
    UPDATED,
    /** Created or updated, when nobody needs to know which. */
    STORED,
    /** Not created, because it would have expired at once. */
    STILLBORN,
    REMOVED,
    /** A delete found no live value. */
    ABSENT,
    SHORTENED,
    EXTENDED,
    CLAIMED,
    RELEASED,
    /** The condition did not hold. */
    UNMET,
    /** Someone else has claimed the key; try again. */
    BUSY,
    /** The caller's claim is gone, or a load gets none as it could not be kept. */
    LOST,
    NOT_COUNTER,
    OVERFLOW;

    private static final Map<String, Kind> BY_OUTCOME =
        Stream.of(values())
            .collect(Collectors.toMap(kind -> kind.name().toLowerCase(Locale.ROOT), kind -> kind));

    static Kind named(String outcome) {
      return Objects.requireNonNull(BY_OUTCOME.get(outcome), outcome);
    }

    public boolean stored() {
      return this == CREATED || this == UPDATED || this == STORED;
    }

    /** Returns whether a copy made before may now be wrong. */
    public boolean outdatesCopies() {
      return stored()
          || this == STILLBORN
          || this == REMOVED
          || this == ABSENT
          || this == SHORTENED;
    }
  }

  static Result of(Kind kind) {
    return new Result(kind, kind == Kind.REMOVED, null, null, null, 0, false, 0);
  }
}
