package org.pgjcache.internal.codec.kryo;

import static java.util.Objects.requireNonNull;

import com.esotericsoftware.kryo.KryoException;
import com.esotericsoftware.kryo.io.Output;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.Externalizable;
import java.io.IOException;
import java.io.NotActiveException;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.ObjectStreamField;
import java.io.Serializable;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.JavaSerializer.Link;
import org.pgjcache.internal.codec.JavaSerializer.Slot;
import org.pgjcache.internal.codec.kryo.JavaStreamSerializer.WrittenStream;
import org.pgjcache.internal.codec.shape.FieldValues;
import org.pgjcache.internal.codec.shape.SerialFields;
import org.pgjcache.internal.codec.shape.SerialHooks;
import org.pgjcache.internal.codec.shape.Shape;

/**
 * Writes one object in the grammar of Java serialization, and hands each object that it holds to
 * Kryo.
 *
 * <p>The JDK's own stream cannot do this. It shows a subclass only what an object's {@code
 * writeReplace} gives, so a {@code Set.of} that two objects share would be written twice.
 */
final class OneObjectStream extends ObjectOutputStream {
  private final Object object;

  private final GraphKryo kryo;
  private final Output parts;
  private final Class<?> standIn;
  private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
  private final DataOutputStream grammar = new DataOutputStream(bytes);

  /** Primitive data that a hook has written since the last object. */
  private final ByteArrayOutputStream pending = new ByteArrayOutputStream();

  private final DataOutputStream data = new DataOutputStream(pending);
  private int nextHandle = baseWireHandle;
  private int objectHandle;
  private int standInHandle;
  private int written;
  private Class<?> level;
  private @Nullable FieldValues put;

  private OneObjectStream(GraphKryo kryo, Output parts, Object object, Class<?> standIn)
      throws IOException {
    this.kryo = kryo;
    this.parts = parts;
    this.object = object;
    this.standIn = standIn;
    this.level = object.getClass();
  }

  static boolean canWrite(Class<?> type) {
    return type != Class.class
        && type != ObjectStreamClass.class
        && !Proxy.isProxyClass(type)
        && !type.isHidden()
        && (!type.isRecord() || Shape.of(type).isOpen());
  }

  static WrittenStream slotted(GraphKryo kryo, Output parts, Object object) {
    return write(kryo, parts, object, Slot.class);
  }

  static WrittenStream linked(GraphKryo kryo, Output parts, Object object) {
    return write(kryo, parts, object, Link.class);
  }

  private static WrittenStream write(
      GraphKryo kryo, Output parts, Object object, Class<?> standIn) {
    try (var stream = new OneObjectStream(kryo, parts, object, standIn)) {
      stream.writeWhole();
      return new WrittenStream(stream.bytes.toByteArray(), stream.written);
    } catch (IOException e) {
      throw new KryoException(e);
    }
  }

  private void writeWhole() throws IOException {
    grammar.writeShort(STREAM_MAGIC);
    grammar.writeShort(STREAM_VERSION);
    grammar.writeByte(TC_OBJECT);
    List<Class<?>> levels = describe(object.getClass());
    objectHandle = nextHandle++;
    if (object instanceof Externalizable external && !level.isRecord()) {
      external.writeExternal(this);
      endBlock();
      return;
    }
    for (Class<?> next : levels) {
      level = next;
      put = null;
      if (writesItself(level)) {
        SerialHooks.of(level).writeObject(object, this);
        endBlock();
      } else {
        defaultWriteObject();
      }
    }
  }

  /**
   * Writes the descriptions of a class and its serializable parents, and returns them, parents
   * first.
   */
  private List<Class<?>> describe(Class<?> type) throws IOException {
    var levels = new ArrayList<Class<?>>();
    for (Class<?> next = type;
        next != null && Serializable.class.isAssignableFrom(next);
        next = next.getSuperclass()) {
      levels.add(0, next);
      ObjectStreamClass description = ObjectStreamClass.lookup(next);
      grammar.writeByte(TC_CLASSDESC);
      nextHandle++;
      grammar.writeUTF(description.getName());
      grammar.writeLong(description.getSerialVersionUID());
      grammar.writeByte(
          Externalizable.class.isAssignableFrom(next) && !next.isRecord()
              ? SC_EXTERNALIZABLE | SC_BLOCK_DATA
              : SC_SERIALIZABLE | (writesItself(next) ? SC_WRITE_METHOD : 0));
      ObjectStreamField[] fields = description.getFields();
      grammar.writeShort(fields.length);
      for (ObjectStreamField field : fields) {
        grammar.writeByte(field.getTypeCode());
        grammar.writeUTF(field.getName());
        if (!field.isPrimitive()) {
          grammar.writeByte(TC_STRING);
          nextHandle++;
          grammar.writeUTF(field.getTypeString());
        }
      }
      data.writeInt(CheckedClasses.fingerprint(next));
      endBlock();
    }
    grammar.writeByte(TC_NULL);
    return levels;
  }

  private static boolean writesItself(Class<?> type) {
    return !type.isRecord() && SerialHooks.of(type).writesItself();
  }

  @Override
  protected void writeObjectOverride(@Nullable Object part) throws IOException {
    writePart(part, kryo::writeClassAndObject);
  }

  @Override
  public void writeUnshared(@Nullable Object part) throws IOException {
    writePart(part, kryo::writeUnshared);
  }

  @SuppressWarnings("ReferenceEquality")
  private void writePart(@Nullable Object part, BiConsumer<Output, Object> write)
      throws IOException {
    writePending();
    if (part == null) {
      grammar.writeByte(TC_NULL);
      return;
    }
    if (part == object) {
      writeReference(objectHandle);
      return;
    }
    write.accept(parts, part);
    grammar.writeByte(TC_OBJECT);
    if (written == 0) {
      standInHandle = nextHandle;
      describe(standIn);
    } else {
      writeReference(standInHandle);
    }
    nextHandle++;
    if (standIn == Link.class) {
      writeReference(objectHandle);
    } else {
      grammar.writeInt(written);
    }
    written++;
  }

  @Override
  public void defaultWriteObject() throws IOException {
    writeValues(SerialFields.read(level, object));
  }

  @Override
  public PutField putFields() {
    if (put == null) {
      put = new FieldValues();
    }
    return put;
  }

  @Override
  public void writeFields() throws IOException {
    if (put == null) {
      throw new NotActiveException("putFields has not been called");
    }
    writeValues(put);
  }

  /** A description lists the primitive fields first. */
  private void writeValues(FieldValues values) throws IOException {
    writePending();
    for (ObjectStreamField field : ObjectStreamClass.lookup(level).getFields()) {
      Object value = values.get(field);
      if (field.isPrimitive()) {
        writePrimitive(field.getTypeCode(), requireNonNull(value));
      } else {
        writePart(value, field.isUnshared() ? kryo::writeUnshared : kryo::writeClassAndObject);
      }
    }
  }

  private void writePrimitive(char type, Object value) throws IOException {
    switch (type) {
      case 'Z' -> grammar.writeBoolean((boolean) value);
      case 'B' -> grammar.writeByte((byte) value);
      case 'C' -> grammar.writeChar((char) value);
      case 'S' -> grammar.writeShort((short) value);
      case 'I' -> grammar.writeInt((int) value);
      case 'J' -> grammar.writeLong((long) value);
      case 'F' -> grammar.writeFloat((float) value);
      default -> grammar.writeDouble((double) value);
    }
  }

  private void writeReference(int handle) throws IOException {
    grammar.writeByte(TC_REFERENCE);
    grammar.writeInt(handle);
  }

  private void endBlock() throws IOException {
    writePending();
    grammar.writeByte(TC_ENDBLOCKDATA);
  }

  private void writePending() throws IOException {
    if (pending.size() > 0xFF) {
      grammar.writeByte(TC_BLOCKDATALONG);
      grammar.writeInt(pending.size());
    } else if (pending.size() > 0) {
      grammar.writeByte(TC_BLOCKDATA);
      grammar.writeByte(pending.size());
    }
    pending.writeTo(bytes);
    pending.reset();
  }

  // The rest of DataOutput, which hooks call.

  @Override
  public void write(int value) throws IOException {
    data.write(value);
  }

  @Override
  public void write(byte[] values) throws IOException {
    data.write(values);
  }

  @Override
  public void write(byte[] values, int offset, int length) throws IOException {
    data.write(values, offset, length);
  }

  @Override
  public void writeBoolean(boolean value) throws IOException {
    data.writeBoolean(value);
  }

  @Override
  public void writeByte(int value) throws IOException {
    data.writeByte(value);
  }

  @Override
  public void writeShort(int value) throws IOException {
    data.writeShort(value);
  }

  @Override
  public void writeChar(int value) throws IOException {
    data.writeChar(value);
  }

  @Override
  public void writeInt(int value) throws IOException {
    data.writeInt(value);
  }

  @Override
  public void writeLong(long value) throws IOException {
    data.writeLong(value);
  }

  @Override
  public void writeFloat(float value) throws IOException {
    data.writeFloat(value);
  }

  @Override
  public void writeDouble(double value) throws IOException {
    data.writeDouble(value);
  }

  @Override
  public void writeBytes(String text) throws IOException {
    data.writeBytes(text);
  }

  @Override
  public void writeChars(String text) throws IOException {
    data.writeChars(text);
  }

  @Override
  public void writeUTF(String text) throws IOException {
    data.writeUTF(text);
  }

  @Override
  public void flush() {}

  @Override
  public void close() {}
}
