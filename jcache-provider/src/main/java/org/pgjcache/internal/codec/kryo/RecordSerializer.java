package org.pgjcache.internal.codec.kryo;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.shape.Shape;

/** Stores a record's components, and rebuilds it through its canonical constructor. */
final class RecordSerializer extends Serializer<Object> {
  private final Shape shape;

  RecordSerializer(Shape shape) {
    this.shape = shape;
  }

  @Override
  public void write(Kryo kryo, Output output, Object record) {
    ((GraphKryo) kryo)
        .references()
        .writeParts(
            record,
            () -> {
              for (Object component : shape.read(record)) {
                kryo.writeClassAndObject(output, component);
              }
            });
  }

  @Override
  public Object read(Kryo kryo, Input input, Class<?> type) {
    @Nullable Object[] components = new Object[shape.fields().size()];
    for (int i = 0; i < components.length; i++) {
      components[i] = kryo.readClassAndObject(input);
    }
    return shape.build(components);
  }
}
