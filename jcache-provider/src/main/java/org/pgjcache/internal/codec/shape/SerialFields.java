package org.pgjcache.internal.codec.shape;

import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.UncheckedIOException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Reads the serializable fields that one class declares, even if it is the JDK's. From JDK 24 on
 * there is a supported way. Before, it takes {@code sun.misc.Unsafe}, of which those JDKs do not
 * warn.
 */
public final class SerialFields {
  private static final ClassValue<SerialFields> FIELDS =
      new ClassValue<>() {
        @Override
        protected SerialFields computeValue(Class<?> level) {
          return new SerialFields(level);
        }
      };

  private final @Nullable MethodHandle defaultWriteObject;
  private final Map<String, MethodHandle> getters = new HashMap<>();

  private SerialFields(Class<?> level) {
    defaultWriteObject = SerialHooks.find("defaultWriteObject", level);
    if (defaultWriteObject == null) {
      ObjectStreamClass description = ObjectStreamClass.lookup(level);
      for (Field field : level.getDeclaredFields()) {
        if (!Modifier.isStatic(field.getModifiers())
            && description.getField(field.getName()) != null) {
          getters.put(field.getName(), SerialHooks.general(getter(field)));
        }
      }
    }
  }

  public static FieldValues read(Class<?> level, Object object) {
    SerialFields fields = FIELDS.get(level);
    var values = new FieldValues();
    fields.getters.forEach(
        (name, getter) -> values.put(name, SerialHooks.call(getter, object, null)));
    if (fields.defaultWriteObject != null) {
      try {
        SerialHooks.call(fields.defaultWriteObject, object, new Collector(values));
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    return values;
  }

  private static MethodHandle getter(Field field) {
    try {
      if (!Shape.isJdk(field.getDeclaringClass()) && field.trySetAccessible()) {
        return MethodHandles.lookup().unreflectGetter(field);
      }
      Class<?> type = Class.forName("sun.misc.Unsafe");
      Field instance = type.getDeclaredField("theUnsafe");
      instance.setAccessible(true);
      Object unsafe = instance.get(null);
      Object offset = type.getMethod("objectFieldOffset", Field.class).invoke(unsafe, field);
      String kind = field.getType().isPrimitive() ? field.getType().getName() : "object";
      Method get =
          type.getMethod(
              "get" + Character.toUpperCase(kind.charAt(0)) + kind.substring(1),
              Object.class,
              long.class);
      return MethodHandles.insertArguments(
          MethodHandles.lookup().unreflect(get).bindTo(unsafe), 1, offset);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("Cannot read " + field, e);
    }
  }

  private static final class Collector extends ObjectOutputStream {
    private final FieldValues values;

    Collector(FieldValues values) throws IOException {
      this.values = values;
    }

    @Override
    public PutField putFields() {
      return values;
    }

    @Override
    public void writeFields() {}
  }
}
