package org.pgjcache.internal.codec.kryo;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.KryoException;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import java.lang.reflect.Field;
import java.util.Comparator;
import java.util.List;
import org.pgjcache.internal.codec.shape.Immutability;
import org.pgjcache.internal.codec.shape.Shape;

/**
 * Stores a plain class field by field. Setting them by reflection checks each value's type, which
 * Kryo's own, faster way does not.
 */
final class FieldsSerializer extends Serializer<Object> {
  private final Shape shape;
  private final List<Field> stored;

  FieldsSerializer(Shape shape) {
    this.shape = shape;
    // Scalars come first: in a cycle, a set may hash this object before its other fields are read.
    this.stored =
        shape.fields().stream()
            .filter(Shape::isStored)
            .sorted(Comparator.comparing(field -> !Immutability.isScalar(field.getType())))
            .toList();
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
      Object object = shape.newInstance();
      kryo.reference(object);
      for (Field field : stored) {
        field.set(object, kryo.readClassAndObject(input));
      }
      return object;
    } catch (ReflectiveOperationException e) {
      throw new KryoException("cannot build a " + type.getName(), e);
    }
  }
}
