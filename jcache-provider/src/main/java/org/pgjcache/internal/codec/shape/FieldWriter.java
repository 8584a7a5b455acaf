package org.pgjcache.internal.codec.shape;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectStreamClass;
import java.io.UncheckedIOException;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Sets an instance's fields, and as few final ones by reflection as it can: from JDK 26 on, that
 * draws a warning. A field that has its value already is left alone, and those of a serializable
 * class are set the way that the JDK offers to serialization libraries.
 */
public final class FieldWriter {
  private static final int FIRST_JDK_THAT_WARNS = 26;

  private final List<Field> fields;
  private final Map<Class<?>, MethodHandle> bulkSetters = new HashMap<>();

  FieldWriter(List<Field> fields, Predicate<Field> inBulk) {
    this.fields = fields;
    for (Field field : fields) {
      if (inBulk.test(field)) {
        bulkSetters.computeIfAbsent(
            field.getDeclaringClass(), level -> SerialHooks.find("defaultReadObject", level));
      }
    }
  }

  public static FieldWriter of(List<Field> fields) {
    return new FieldWriter(
        fields,
        field ->
            Runtime.version().feature() >= FIRST_JDK_THAT_WARNS
                && Modifier.isFinal(field.getModifiers()));
  }

  /**
   * Sets the fields from one place in the list up to another, from the same places in the array.
   */
  public void write(Object instance, @Nullable Object[] values, int from, int until)
      throws IllegalAccessException {
    if (!bulkSetters.isEmpty() && from < until) {
      writeInBulk(instance, values, until);
    }
    for (int i = from; i < until; i++) {
      set(fields.get(i), instance, values[i]);
    }
  }

  @SuppressWarnings("ReferenceEquality")
  static void set(Field field, Object instance, @Nullable Object value)
      throws IllegalAccessException {
    if (Modifier.isFinal(field.getModifiers())) {
      Object present = field.get(instance);
      if (field.getType().isPrimitive() ? present.equals(value) : present == value) {
        return;
      }
    }
    field.set(instance, value);
  }

  void writeInBulk(Object instance, @Nullable Object[] values, int until)
      throws IllegalAccessException {
    for (Map.Entry<Class<?>, MethodHandle> level : bulkSetters.entrySet()) {
      var byName = new HashMap<String, @Nullable Object>();
      for (int i = 0; i < fields.size(); i++) {
        if (fields.get(i).getDeclaringClass() == level.getKey()) {
          byName.put(fields.get(i).getName(), i < until ? values[i] : fields.get(i).get(instance));
        }
      }
      try {
        SerialHooks.call(
            level.getValue(),
            instance,
            new Source(new Given(ObjectStreamClass.lookup(level.getKey()), byName)));
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  private static final class Source extends ObjectInputStream {
    private final Given given;

    Source(Given given) throws IOException {
      this.given = given;
    }

    @Override
    public GetField readFields() {
      return given;
    }
  }

  private static final class Given extends ObjectInputStream.GetField {
    private final ObjectStreamClass description;
    private final Map<String, @Nullable Object> values;

    Given(ObjectStreamClass description, Map<String, @Nullable Object> values) {
      this.description = description;
      this.values = values;
    }

    @Override
    public ObjectStreamClass getObjectStreamClass() {
      return description;
    }

    @Override
    public boolean defaulted(String name) {
      return !values.containsKey(name);
    }

    @Override
    public @Nullable Object get(String name, @Nullable Object otherwise) {
      return values.getOrDefault(name, otherwise);
    }

    @Override
    public boolean get(String name, boolean otherwise) {
      return (boolean) requireNonNull(values.getOrDefault(name, otherwise));
    }

    @Override
    public byte get(String name, byte otherwise) {
      return (byte) requireNonNull(values.getOrDefault(name, otherwise));
    }

    @Override
    public char get(String name, char otherwise) {
      return (char) requireNonNull(values.getOrDefault(name, otherwise));
    }

    @Override
    public short get(String name, short otherwise) {
      return (short) requireNonNull(values.getOrDefault(name, otherwise));
    }

    @Override
    public int get(String name, int otherwise) {
      return (int) requireNonNull(values.getOrDefault(name, otherwise));
    }

    @Override
    public long get(String name, long otherwise) {
      return (long) requireNonNull(values.getOrDefault(name, otherwise));
    }

    @Override
    public float get(String name, float otherwise) {
      return (float) requireNonNull(values.getOrDefault(name, otherwise));
    }

    @Override
    public double get(String name, double otherwise) {
      return (double) requireNonNull(values.getOrDefault(name, otherwise));
    }
  }
}
