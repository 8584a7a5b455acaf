package org.pgjcache.internal.codec.key;

import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.pgjcache.internal.codec.shape.Shape;

/**
 * Tells the collections and maps that are equal by their contents alone from those that may not be.
 */
final class Containers {
  private Containers() {}

  /** Returns whether the class's equals is the JDK's, and goes by the contents' own. */
  static boolean hasPlainEquals(Class<?> type) {
    Class<?> owner = Shape.of(type).equalsOwner();
    return Shape.isJdk(owner) && owner != IdentityHashMap.class;
  }

  static boolean extendsConcreteJdkContainer(Class<?> type) {
    Class<?> parent = jdkParent(type);
    return (Collection.class.isAssignableFrom(parent) || Map.class.isAssignableFrom(parent))
        && Cloneable.class.isAssignableFrom(parent);
  }

  /** Returns whether a list, set, map or entry is equal to one of the JDK's with its contents. */
  static boolean isEqualToPlainCopy(Object container) {
    Object copy =
        container instanceof List<?> list
            ? new ArrayList<>(list)
            : container instanceof Set<?> set
                ? new HashSet<>(set)
                : container instanceof Map<?, ?> map
                    ? new HashMap<>(map)
                    : new AbstractMap.SimpleImmutableEntry<>((Map.Entry<?, ?>) container);
    return Probe.areEqual(container, copy);
  }

  /**
   * Guava's multisets and Apache's bags share a hash code, which shows that order does not count.
   */
  static boolean isMultiset(Collection<?> elements) {
    var counts = new HashMap<Object, Integer>();
    elements.forEach(element -> counts.merge(element, 1, Integer::sum));
    return !hasPlainEquals(elements.getClass()) && elements.hashCode() == counts.hashCode();
  }

  /** Returns whether the map has keys with capitals, and finds each of them without. */
  static boolean ignoresCase(Map<?, ?> map) {
    if (map.getClass() == HashMap.class
        || !map.keySet().stream().allMatch(String.class::isInstance)) {
      return false;
    }
    Set<String> lowered =
        map.keySet().stream()
            .map(key -> key.toString().toLowerCase(Locale.ROOT))
            .collect(Collectors.toSet());
    return lowered.size() == map.size()
        && !lowered.containsAll(map.keySet())
        && lowered.stream().allMatch(map::containsKey);
  }

  static Object cloneOf(Object container) {
    try {
      return jdkParent(container.getClass()).getMethod("clone").invoke(container);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }

  private static Class<?> jdkParent(Class<?> type) {
    return Shape.isJdk(type) ? type : jdkParent(type.getSuperclass());
  }
}
