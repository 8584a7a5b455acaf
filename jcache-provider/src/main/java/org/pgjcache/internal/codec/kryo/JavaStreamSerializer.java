package org.pgjcache.internal.codec.kryo;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.KryoException;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InvalidClassException;
import java.io.ObjectInputFilter;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.OutputStream;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.pgjcache.internal.codec.JavaSerializer.Slot;
import org.pgjcache.internal.codec.shape.Shape;

/**
 * Stores an object by Java serialization, which honours its hooks and reaches the JDK's private
 * fields. What it holds that is not serializable, or that Kryo has already seen, is handed back to
 * Kryo and written ahead of the stream.
 */
final class JavaStreamSerializer extends Serializer<Object> {
  @Override
  public void write(Kryo engine, Output output, Object object) {
    var kryo = (GraphKryo) engine;
    if (!(object instanceof Serializable)) {
      throw new KryoException(
          object.getClass().getName()
              + " is neither serializable nor open to reflection; make the field transient, or give a Kryo serializer or a codec");
    }
    kryo.references().writeParts(object, () -> writeStream(kryo, output, object));
  }

  private static void writeStream(GraphKryo kryo, Output output, Object object) {
    var bytes = new ByteArrayOutputStream();
    var handedBack = new ArrayList<Object>();
    try (var stream = new Writer(bytes, kryo, handedBack)) {
      stream.writeObject(object);
    } catch (IOException e) {
      throw new KryoException(e);
    }
    output.writeVarInt(handedBack.size(), true);
    handedBack.forEach(part -> kryo.writeClassAndObject(output, part));
    output.writeVarInt(bytes.size(), true);
    output.writeBytes(bytes.toByteArray());
  }

  @Override
  public Object read(Kryo engine, Input input, Class<?> type) {
    var kryo = (GraphKryo) engine;
    var handedBack = new Object[kryo.readLength(input)];
    for (int i = 0; i < handedBack.length; i++) {
      handedBack[i] = kryo.readClassAndObject(input);
    }
    try (var stream =
        new Reader(
            new ByteArrayInputStream(input.readBytes(kryo.readLength(input))), kryo, handedBack)) {
      return stream.readObject();
    } catch (IOException | ClassNotFoundException e) {
      throw new KryoException(e);
    }
  }

  /** Java serialization passes over the fields of a parent that is not serializable. */
  private static boolean losesFields(Class<?> type) {
    return !Shape.isJdk(type)
        && !type.isArray()
        && Shape.of(type).isOpen()
        && !Shape.of(type).hasSerializationHooks()
        && Shape.of(type).fields().stream()
            .anyMatch(field -> !Serializable.class.isAssignableFrom(field.getDeclaringClass()));
  }

  private static final class Writer extends ObjectOutputStream {
    private final GraphKryo kryo;
    private final List<Object> handedBack;

    Writer(OutputStream bytes, GraphKryo kryo, List<Object> handedBack) throws IOException {
      super(bytes);
      this.kryo = kryo;
      this.handedBack = handedBack;
      enableReplaceObject(true);
    }

    @Override
    protected void annotateClass(Class<?> type) throws IOException {
      writeInt(CheckedClasses.fingerprint(type));
    }

    @Override
    protected Object replaceObject(Object object) {
      if (object instanceof Serializable
          && !losesFields(object.getClass())
          && !kryo.references().isAvailable(object)
          && !kryo.isCustomized(object.getClass())) {
        return object;
      }
      handedBack.add(object);
      return new Slot(handedBack.size() - 1);
    }
  }

  private static final class Reader extends ObjectInputStream {
    private final GraphKryo kryo;
    private final Object[] handedBack;

    Reader(InputStream bytes, GraphKryo kryo, Object[] handedBack) throws IOException {
      super(bytes);
      this.kryo = kryo;
      this.handedBack = handedBack;
      enableResolveObject(true);
      setObjectInputFilter(this::check);
    }

    @Override
    protected Class<?> resolveClass(ObjectStreamClass description)
        throws IOException, ClassNotFoundException {
      Class<?> type = description.forClass() != null ? description.forClass() : find(description);
      if (readInt() != CheckedClasses.fingerprint(type)) {
        throw new InvalidClassException(
            type.getName(), "had other fields when the value was stored");
      }
      return type;
    }

    @Override
    protected Object resolveObject(Object object) {
      return object instanceof Slot slot ? handedBack[slot.index()] : object;
    }

    private Class<?> find(ObjectStreamClass description)
        throws IOException, ClassNotFoundException {
      String name = description.getName();
      // Only the stream itself knows primitive types by name, and the application's loader may not
      // see Slot.
      return !name.contains(".")
              && !name.contains("[")
              && name.equals(name.toLowerCase(Locale.ROOT))
          ? super.resolveClass(description)
          : name.equals(Slot.class.getName()) ? Slot.class : kryo.classes().load(name);
    }

    private ObjectInputFilter.Status check(ObjectInputFilter.FilterInfo info) {
      boolean allowed =
          info.depth() <= kryo.remainingDepth()
              && kryo.mayAllocate(Math.max(0, info.arrayLength()))
              && (info.serialClass() == Slot.class || kryo.classes().allows(info));
      return allowed ? ObjectInputFilter.Status.UNDECIDED : ObjectInputFilter.Status.REJECTED;
    }
  }
}
