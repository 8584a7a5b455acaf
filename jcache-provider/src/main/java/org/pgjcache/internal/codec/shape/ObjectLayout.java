package org.pgjcache.internal.codec.shape;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The bytes that an instance of a class takes in a 64-bit JVM, and the objects that it holds. */
final class ObjectLayout {
  /** References are compressed in heaps below 32 GB. */
  static final int REFERENCE = Runtime.getRuntime().maxMemory() < 32L << 30 ? 4 : 8;

  private static final int HEADER = 12;
  private static final int ARRAY_HEADER = 16;
  private static final int ALIGNMENT = 8;

  private static final Map<Class<?>, Integer> PRIMITIVES =
      Map.of(
          boolean.class, 1,
          byte.class, 1,
          short.class, 2,
          char.class, 2,
          int.class, 4,
          float.class, 4,
          long.class, 8,
          double.class, 8);

  /** The JDK's dates and times are made of these, which count with the object that hides them. */
  private static final Set<Class<?>> FIXED_PARTS =
      Set.of(LocalDate.class, LocalTime.class, LocalDateTime.class);

  private static final ClassValue<ObjectLayout> LAYOUTS =
      new ClassValue<>() {
        @Override
        protected ObjectLayout computeValue(Class<?> type) {
          return new ObjectLayout(type);
        }
      };

  private final long bytes;
  private final List<Field> parts = new ArrayList<>();
  private final boolean hidesParts;

  private ObjectLayout(Class<?> type) {
    long own = HEADER;
    long fixed = 0;
    boolean hidden = false;
    for (Class<?> level = type; level != null; level = level.getSuperclass()) {
      for (Field field : level.getDeclaredFields()) {
        if (Modifier.isStatic(field.getModifiers())) {
          continue;
        }
        own += width(field.getType());
        if (field.getType().isPrimitive()) {
          continue;
        }
        if (!Shape.isJdk(level) && field.trySetAccessible()) {
          parts.add(field);
        } else if (FIXED_PARTS.contains(field.getType())) {
          fixed += of(field.getType()).bytes;
        } else {
          hidden = true;
        }
      }
    }
    bytes = align(own) + fixed;
    hidesParts = hidden;
  }

  static ObjectLayout of(Class<?> type) {
    return LAYOUTS.get(type);
  }

  static long array(Class<?> element, long length) {
    return align(ARRAY_HEADER + length * width(element));
  }

  long bytes() {
    return bytes;
  }

  /** Returns whether instances hold objects that {@link #forEachPart} cannot reach. */
  boolean hidesParts() {
    return hidesParts;
  }

  void forEachPart(Object instance, Consumer<@Nullable Object> action) {
    try {
      for (Field field : parts) {
        action.accept(field.get(instance));
      }
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(e);
    }
  }

  private static int width(Class<?> type) {
    return PRIMITIVES.getOrDefault(type, REFERENCE);
  }

  private static long align(long bytes) {
    return (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
  }
}
