package org.pgjcache.internal.codec.shape;

import java.lang.reflect.Array;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Collections;
import java.util.Currency;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.RandomAccess;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Estimates the heap that a decoded value holds. Reflection cannot see into the JDK's classes, so
 * those that vary in size are asked through their methods.
 */
public final class HeapSize {
  /** A hash table's node and slot, or a tree's node. */
  private static final int MAP_ENTRY = 16 + 6 * ObjectLayout.REFERENCE;

  private static final int LIST_NODE = 12 + 3 * ObjectLayout.REFERENCE;

  /** A hash table starts with sixteen slots. */
  private static final long SMALLEST_TABLE = ObjectLayout.array(Object.class, 16);

  /** The digits of a larger number need a {@code BigInteger}. */
  private static final int DIGITS_IN_A_LONG = 18;

  private final Predicate<Class<?>> borrowed;
  private final Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
  private final Deque<Object> waiting = new ArrayDeque<>();
  private long bytes;

  private HeapSize(Predicate<Class<?>> borrowed) {
    this.borrowed = borrowed;
  }

  public static long of(byte[] bytes) {
    return ObjectLayout.array(byte.class, bytes.length);
  }

  public static long of(String text) {
    int width = 1;
    for (int i = 0; i < text.length() && width == 1; i++) {
      width = text.charAt(i) > 0xFF ? 2 : 1;
    }
    return ObjectLayout.of(String.class).bytes()
        + ObjectLayout.array(byte.class, (long) width * text.length());
  }

  /**
   * Returns the size of all that a value reaches, with each object counted once.
   *
   * @param borrowed tells the application's classes whose instances may lead to objects that the
   *     value does not own, and so are not followed
   * @param mostObjects where to stop, should the value lead to such objects all the same
   */
  public static long of(Object value, Predicate<Class<?>> borrowed, long mostObjects) {
    if (value instanceof String text) {
      return of(text);
    }
    if (value instanceof byte[] bytes) {
      return of(bytes);
    }
    var size = new HeapSize(borrowed);
    size.reach(value);
    try {
      for (long left = mostObjects; left > 0 && !size.waiting.isEmpty(); left--) {
        size.visit(size.waiting.pop());
      }
    } catch (RuntimeException notOurs) {
      // A collection that others are changing, or that loads lazily, must not fail a read.
    }
    return size.bytes;
  }

  private void reach(@Nullable Object object) {
    if (object == null || isOnePerJvm(object)) {
      return;
    }
    // Decoding never shares a box, so there is no need to remember it.
    if (object instanceof Long || object instanceof Integer || object instanceof Double) {
      bytes += ObjectLayout.of(object.getClass()).bytes();
    } else if (seen.add(object)) {
      waiting.push(object);
    }
  }

  private void visit(Object object) {
    Class<?> type = object.getClass();
    if (object instanceof String text) {
      bytes += of(text);
    } else if (type.isArray()) {
      bytes += ObjectLayout.array(type.getComponentType(), Array.getLength(object));
      if (object instanceof Object[] elements) {
        for (Object element : elements) {
          reach(element);
        }
      }
    } else {
      ObjectLayout layout = ObjectLayout.of(type);
      bytes += layout.bytes();
      if (Shape.isJdk(type) || type.isRecord() || !borrowed.test(type)) {
        layout.forEachPart(object, this::reach);
        if (layout.hidesParts()) {
          visitHiddenParts(object);
        }
      }
    }
  }

  private void visitHiddenParts(Object object) {
    if (object instanceof Collection<?> elements) {
      long count = elements.size();
      bytes +=
          object instanceof Set<?>
              ? SMALLEST_TABLE + count * MAP_ENTRY
              : object instanceof RandomAccess
                  ? ObjectLayout.array(Object.class, count)
                  : count * LIST_NODE;
      elements.forEach(this::reach);
    } else if (object instanceof Map<?, ?> map) {
      bytes += SMALLEST_TABLE + (long) map.size() * MAP_ENTRY;
      map.forEach(
          (key, value) -> {
            reach(key);
            reach(value);
          });
    } else if (object instanceof Optional<?> optional) {
      reach(optional.orElse(null));
    } else if (object instanceof BigInteger number) {
      bytes += ObjectLayout.array(int.class, number.bitLength() / Integer.SIZE + 1L);
    } else if (object instanceof BigDecimal number && number.precision() > DIGITS_IN_A_LONG) {
      reach(number.unscaledValue());
    } else if (object instanceof URI address) {
      // It keeps its text, and again in several parts.
      bytes += 3 * of(address.toString());
    }
  }

  private static boolean isOnePerJvm(Object object) {
    if (object instanceof Long || object instanceof Integer || object instanceof Short) {
      long number = ((Number) object).longValue();
      return number == (byte) number;
    }
    return object instanceof Boolean
        || object instanceof Byte
        || object instanceof Enum<?>
        || object instanceof Class<?>
        || object instanceof Locale
        || object instanceof Currency;
  }
}
