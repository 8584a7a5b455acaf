package org.pgjcache.internal.codec.kryo;

import com.esotericsoftware.kryo.KryoException;
import java.util.Arrays;
import java.util.Collection;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.codec.shape.Shape;

/**
 * How much stack and time one value takes.
 *
 * <p>A small graph is handled on the caller's thread. Its weight counts a shared object once for
 * each use, as hashing would, so nothing in it can take long. Anything deeper or heavier is given
 * up, to be done again on a {@link DeepStack}, under a deadline.
 */
final class Effort {
  private static final int DEEPEST_IN_PLACE = 256;
  private static final long HEAVIEST_IN_PLACE = 30_000;

  /** Keeps sums of weights from overflowing. */
  private static final long HEAVIEST = 1L << 40;

  /** About a second's worth of steps through collections. */
  private static final long MOST_HASHING = 200_000_000;

  private final IdentityHashMap<Object, Long> hashCosts = new IdentityHashMap<>(2);
  private @Nullable Deadline deadline;
  private long weight;
  private long hashing;
  private boolean outgrown;

  /** Lifts the bounds of the caller's thread. */
  void allowUntil(Deadline end) {
    deadline = end;
  }

  /**
   * Returns whether the value was given up. An application's hook may have swallowed the exception.
   */
  boolean isOutgrown() {
    return outgrown;
  }

  boolean hasRoom() {
    return deadline != null;
  }

  long weight() {
    return weight;
  }

  void checkDepth(int depth) {
    if (depth > DEEPEST_IN_PLACE) {
      needRoom();
    }
  }

  void add(long more) {
    weight = Math.min(HEAVIEST, weight + more);
    if (weight > HEAVIEST_IN_PLACE) {
      needRoom();
    }
  }

  /** Goes on only on a {@link DeepStack}, and only until the deadline. */
  void needRoom() {
    if (deadline == null) {
      outgrown = true;
      throw new KryoException("the value needs a thread of its own");
    }
    if (deadline.hasPassed()) {
      throw tooSlow();
    }
  }

  /**
   * Refuses to hash collections that are nested so as to take for ever, which nothing could
   * interrupt.
   */
  void beforeHashing(@Nullable Object element) {
    if (deadline != null) {
      needRoom();
      hashing += hashCost(element);
      if (hashing > MOST_HASHING) {
        throw tooSlow();
      }
    }
  }

  void reset() {
    weight = 0;
  }

  static KryoException tooSlow() {
    return new KryoException("the value takes too long to encode or decode");
  }

  private long hashCost(@Nullable Object object) {
    Collection<?> parts = object == null ? null : hashedParts(object);
    if (parts == null) {
      return 1;
    }
    // Within a cycle, the object counts as one.
    Long known = hashCosts.putIfAbsent(object, 1L);
    if (known != null) {
      return known;
    }
    long cost = Math.min(HEAVIEST, 1L + parts.size());
    if (cost <= MOST_HASHING) {
      for (Object part : parts) {
        cost = Math.min(HEAVIEST, cost + hashCost(part));
      }
    }
    hashCosts.put(object, cost);
    return cost;
  }

  private static @Nullable Collection<?> hashedParts(Object object) {
    if (!Shape.isJdk(object.getClass())) {
      Shape shape = Shape.of(object.getClass());
      return shape.isOpen() && shape.hasGeneratedEquals()
          ? Arrays.asList(shape.read(object))
          : null;
    }
    if (object instanceof Map<?, ?> map) {
      return Stream.concat(map.keySet().stream(), map.values().stream()).toList();
    }
    if (object instanceof Map.Entry<?, ?> entry) {
      return Arrays.asList(entry.getKey(), entry.getValue());
    }
    if (object instanceof Optional<?> optional) {
      return optional.stream().toList();
    }
    return object instanceof List<?> || object instanceof Set<?> ? (Collection<?>) object : null;
  }
}
