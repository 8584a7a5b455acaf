package org.pgjcache.internal.codec.shape;

import java.io.IOException;
import java.io.NotSerializableException;
import java.io.ObjectOutput;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamField;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The values of one class's serializable fields, by name, as a {@code writeObject} method sets
 * them.
 */
public final class FieldValues extends ObjectOutputStream.PutField {
  private final Map<String, @Nullable Object> values = new HashMap<>();

  /** Returns the field's value, which is blank if none was put. */
  public @Nullable Object get(ObjectStreamField field) {
    return values.getOrDefault(field.getName(), Shape.blank(field.getType()));
  }

  @Override
  public void put(String name, boolean value) {
    values.put(name, value);
  }

  @Override
  public void put(String name, byte value) {
    values.put(name, value);
  }

  @Override
  public void put(String name, char value) {
    values.put(name, value);
  }

  @Override
  public void put(String name, short value) {
    values.put(name, value);
  }

  @Override
  public void put(String name, int value) {
    values.put(name, value);
  }

  @Override
  public void put(String name, long value) {
    values.put(name, value);
  }

  @Override
  public void put(String name, float value) {
    values.put(name, value);
  }

  @Override
  public void put(String name, double value) {
    values.put(name, value);
  }

  @Override
  public void put(String name, @Nullable Object value) {
    values.put(name, value);
  }

  /** Java's own is deprecated, as it corrupts the stream. */
  @SuppressWarnings({"deprecation", "removal"})
  @Override
  public void write(ObjectOutput stream) throws IOException {
    throw new NotSerializableException("PutField.write is not supported");
  }
}
