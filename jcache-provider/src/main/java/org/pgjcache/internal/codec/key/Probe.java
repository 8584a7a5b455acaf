package org.pgjcache.internal.codec.key;

import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.shape.HibernateProxies;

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

  /**
   * Returns the probe for a whole that holds this part in place of the present one. An equals that
   * compares classes or reads fields takes a proxy for unequal to every copy of its entity.
   */
  Probe startingFrom(Object part) {
    Object copy = copyWith(part);
    return copy == null ? this : new Probe(copy, rebuild);
  }

  /**
   * Compares the whole with its copy around this part, for the sake of what comparing fills in or
   * loads. If Hibernate cannot load that, no trial would mean anything, so its exception passes.
   */
  void prime(Object part) {
    Object copy = copyWith(part);
    try {
      var unused =
          copy != null && Objects.deepEquals(whole, copy) && Objects.deepEquals(copy, whole);
    } catch (OutOfMemoryError e) {
      throw e;
    } catch (Throwable e) {
      if (e instanceof RuntimeException failure && HibernateProxies.isFailureToLoad(failure)) {
        throw failure;
      }
    }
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
