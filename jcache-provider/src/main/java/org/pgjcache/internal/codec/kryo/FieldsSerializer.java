package org.pgjcache.internal.codec.kryo;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.KryoException;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.shape.Constants;
import org.pgjcache.internal.codec.shape.FieldWriter;
import org.pgjcache.internal.codec.shape.Immutability;
import org.pgjcache.internal.codec.shape.SerialHooks;
import org.pgjcache.internal.codec.shape.Shape;

/**
 * Stores a plain class field by field. Setting them by reflection checks each value's type, which
 * Kryo's own, faster way does not.
 */
final class FieldsSerializer extends Serializer<Object> {
  private final Shape shape;
  private final List<Field> stored;
  private final FieldWriter writer;
  private final int scalars;

  FieldsSerializer(Shape shape) {
    this.shape = shape;
    // Scalars come first: in a cycle, a set may hash this object before its other fields are read.
    this.stored =
        shape.fields().stream()
            .filter(Shape::isStored)
            .sorted(Comparator.comparing(field -> !Immutability.isScalar(field.getType())))
            .toList();
    this.writer = FieldWriter.of(stored);
    this.scalars =
        (int) stored.stream().filter(field -> Immutability.isScalar(field.getType())).count();
  }

  @Override
  public void write(Kryo kryo, Output output, Object object) {
    try {
      for (Field field : stored) {
        kryo.writeClassAndObject(output, field.get(object));
      }
    } catch (IllegalAccessException e) {
      throw new KryoException(e);
    }
  }

  @Override
  public Object read(Kryo kryo, Input input, Class<?> type) {
    try {
      Object only = stored.isEmpty() ? Constants.of(shape.type()).only() : null;
      Object object = only != null ? only : shape.newInstance();
      kryo.reference(object);
      @Nullable Object[] values = new Object[stored.size()];
      for (int done = 0, i = 0; i < values.length; i++) {
        values[i] = fit(kryo.readClassAndObject(input), stored.get(i).getType());
        // Whatever is read next may lead back here, and finds all that came before it.
        if (i + 1 >= scalars) {
          writer.write(object, values, done, i + 1);
          done = i + 1;
        }
      }
      return object;
    } catch (ReflectiveOperationException e) {
      throw new KryoException("cannot build a " + shape.type().getName(), e);
    }
  }

  /**
   * Some collections, such as Gson's maps, have a JDK collection serialized in their place. A field
   * of their own class gets one of those back.
   */
  @SuppressWarnings("unchecked")
  private static @Nullable Object fit(@Nullable Object value, Class<?> fieldType)
      throws ReflectiveOperationException {
    if (!(value instanceof Map<?, ?> || value instanceof Collection<?>)
        || fieldType.isInstance(value)
        || Shape.isJdk(fieldType)
        || !SerialHooks.of(fieldType).replaces()) {
      return value;
    }
    Constructor<?> constructor = fieldType.getDeclaredConstructor();
    constructor.setAccessible(true);
    Object rebuilt = constructor.newInstance();
    if (value instanceof Map<?, ?> map) {
      ((Map<Object, Object>) rebuilt).putAll(map);
    } else {
      ((Collection<Object>) rebuilt).addAll((Collection<?>) value);
    }
    return rebuilt;
  }
}
