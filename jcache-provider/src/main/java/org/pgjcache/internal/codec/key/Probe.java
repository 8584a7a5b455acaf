package org.pgjcache.internal.codec.key;

import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Asks an object's {@code equals} what would happen if one part of it, however deep, were
 * different. It builds a copy of the object around the other part, and compares the two.
 */
record Probe(Object whole, Function<@Nullable Object, Object> rebuild) {
  /** What a trial showed. */
  enum Answer {
    EQUAL,
    UNEQUAL,
    /** No such object can be built, so its equals never has to deal with it. */
    IMPOSSIBLE
  }

  /** Returns the probe whose part is the object itself. */
  static Probe of(Object whole) {
    return new Probe(whole, Objects::requireNonNull);
  }

  /**
   * Returns the probe for something inside this one's part, given how to build the part around it.
   */
  Probe into(Function<@Nullable Object, Object> around) {
    return new Probe(whole, inner -> rebuild.apply(around.apply(inner)));
  }

  Answer ask(@Nullable Object part) {
    Object copy = copyWith(part);
    return copy == null ? Answer.IMPOSSIBLE : areEqual(whole, copy) ? Answer.EQUAL : Answer.UNEQUAL;
  }

  boolean accepts(@Nullable Object part) {
    return ask(part) == Answer.EQUAL;
  }

  /** Returns whether the copies around two other parts are equal to each other. */
  boolean joins(@Nullable Object one, @Nullable Object other) {
    Object first = copyWith(one);
    Object second = copyWith(other);
    return first != null && second != null && areEqual(first, second);
  }

  /** An equals may throw anything at a state that it never meets in earnest. */
  static boolean areEqual(Object one, Object other) {
    try {
      return Objects.deepEquals(one, other) && Objects.deepEquals(other, one);
    } catch (OutOfMemoryError e) {
      throw e;
    } catch (Throwable e) {
      return false;
    }
  }

  private @Nullable Object copyWith(@Nullable Object part) {
    try {
      return rebuild.apply(part);
    } catch (RuntimeException refused) {
      return null;
    }
  }
}
