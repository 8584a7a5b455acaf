package org.pgjcache.internal.codec.key;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.shape.Shape;

/**
 * The part of an object that its {@code equals} looks at.
 *
 * <p>Names cannot tell a cached hash or a comment from an identifying field, so we ask the object:
 * a field is left out if a copy with that field blank still equals the original. What remains
 * describes an object equal to the original, and so two objects with the same state are equal.
 */
record EqualityState(Class<?> type, List<Part> fields) {
  private static final String ADVICE =
      "; use a string, a number, a record or a class whose equals compares its fields";

  record Part(String name, @Nullable Object value) {}

  static EqualityState of(Object object) {
    Shape shape = Shape.of(object.getClass());
    if (shape.equalsOwner() == Object.class) {
      throw new IllegalArgumentException(
          object.getClass().getName() + " does not define equals" + ADVICE);
    }
    if (!shape.isOpen()) {
      throw new IllegalArgumentException(
          "the fields of " + object.getClass().getName() + " are not accessible" + ADVICE);
    }
    // A subclass that inherits equals may be equal to its parent.
    Shape parent = Shape.of(shape.equalsOwner());
    if (parent.type() != shape.type() && equalsCopy(object, parent, parent.read(object))) {
      shape = parent;
    }
    boolean probe = !shape.hasGeneratedEquals();
    // Comparing may fill a lazily cached field, so once before the fields are read.
    if (probe) {
      var unused = equalsCopy(object, shape, shape.read(object));
    }
    @Nullable Object[] values = shape.read(object);
    var parts = new ArrayList<Part>();
    for (int i = 0; i < values.length; i++) {
      Field field = shape.fields().get(i);
      Object value = values[i];
      Object blank = Shape.blank(field.getType());
      if (Objects.equals(blank, value) || isHibernateHash(field)) {
        continue;
      }
      if (probe && ignores(object, shape, values, i, blank)) {
        values[i] = blank;
      } else if (probe
          && value instanceof String
          && shape.type().isRecord()
          && ignores(object, shape, values, i, "")) {
        // The record's constructor refuses null.
        values[i] = "";
        parts.add(new Part(field.getName(), ""));
      } else if (probe
          && value instanceof String text
          && ignoresCase(object, shape, values, i, text)) {
        throw new IllegalArgumentException(
            shape.type().getName()
                + " ignores the case of "
                + field.getName()
                + "; store that field in one case");
      } else {
        boolean shadowed =
            shape.fields().subList(i + 1, values.length).stream()
                .anyMatch(later -> later.getName().equals(field.getName()));
        parts.add(
            new Part(
                shadowed
                    ? field.getDeclaringClass().getName() + "." + field.getName()
                    : field.getName(),
                value));
      }
    }
    return new EqualityState(shape.type(), parts);
  }

  private static boolean ignoresCase(
      Object object, Shape shape, @Nullable Object[] values, int field, String text) {
    String upper = text.toUpperCase(Locale.ROOT);
    String flipped = upper.equals(text) ? text.toLowerCase(Locale.ROOT) : upper;
    return !flipped.equals(text) && ignores(object, shape, values, field, flipped);
  }

  private static boolean ignores(
      Object object,
      Shape shape,
      @Nullable Object[] values,
      int field,
      @Nullable Object replacement) {
    @Nullable Object[] changed = values.clone();
    changed[field] = replacement;
    return equalsCopy(object, shape, changed);
  }

  private static boolean equalsCopy(Object object, Shape shape, @Nullable Object[] values) {
    if (Modifier.isAbstract(shape.type().getModifiers())) {
      return false;
    }
    try {
      Object copy = shape.build(values);
      return object.equals(copy) && copy.equals(object);
    } catch (RuntimeException neededWhatWasChanged) {
      return false;
    }
  }

  /**
   * Hibernate's keys compare a stored hash too. It derives from their other fields, and differs
   * between JVMs for enums.
   */
  private static boolean isHibernateHash(Field field) {
    return field.getName().equals("hashCode")
        && field.getDeclaringClass().getName().startsWith("org.hibernate.");
  }
}
