package org.pgjcache.internal.codec.kryo;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.KryoException;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.OutputStream;
import java.io.Serializable;
import org.pgjcache.internal.codec.JavaSerializer.Slot;
import org.pgjcache.internal.codec.shape.SerialHooks;
import org.pgjcache.internal.codec.shape.Shape;

/**
 * Stores one object as a Java serialization stream, which honours its hooks and reaches the JDK's
 * private fields. Every object that it holds goes back to Kryo, as a part, so that the whole value
 * has one table of references.
 *
 * <p>Usually the number of parts comes first, then the parts and then the stream, and a reader
 * takes them in that order. If a part leads back to the object, {@link #LINKED} and the parts'
 * length stand in place of their number. The reader then starts on the stream, and reads each part
 * when it is met.
 */
final class JavaStreamSerializer extends Serializer<Object> {
  static final JavaStreamSerializer INSTANCE = new JavaStreamSerializer();

  private static final int LINKED = -1;

  /** A number whose value is not known yet gets the longest form of a varint. */
  private static final int LONGEST_VARINT = 5;

  private JavaStreamSerializer() {}

  @Override
  public void write(Kryo kryo, Output output, Object object) {
    write((GraphKryo) kryo, output, object, object);
  }

  /** Writes an object that the table of references knows as another. */
  void write(GraphKryo kryo, Output output, Object object, Object known) {
    Class<?> type = object.getClass();
    if (!(object instanceof Serializable)) {
      throw new KryoException(
          type.getName()
              + " is neither serializable nor open to reflection; "
              + Shape.of(type)
                  .missingOpens()
                  .orElse("make the field transient, or give a Kryo serializer or a codec"));
    }
    kryo.noteUnusual();
    // A Kryo serializer of the application's may come here with an object that is yet to be
    // replaced.
    boolean plain =
        OneObjectStream.canWrite(type)
            && (!SerialHooks.of(type).replaces() || kryo.standsForItself(object));
    if (kryo.linksStreams() && plain && !type.isRecord() && !kryo.isProxyForAnother(object)) {
      output.writeVarInt(LINKED, true);
      int start = reserve(output);
      byte[] stream = OneObjectStream.linked(kryo, output, object).bytes();
      finish(output, start, output.position() - start - LONGEST_VARINT, stream);
      return;
    }
    kryo.references()
        .writeParts(
            known,
            () -> {
              int start = reserve(output);
              WrittenStream stream =
                  plain
                      ? OneObjectStream.slotted(kryo, output, object)
                      : writeByJdk(kryo, output, object);
              finish(output, start, stream.parts(), stream.bytes());
            });
  }

  /** A stream, and how many parts were written for it. */
  @SuppressWarnings("ArrayRecordComponent")
  record WrittenStream(byte[] bytes, int parts) {}

  @Override
  public Object read(Kryo engine, Input input, Class<?> type) {
    var kryo = (GraphKryo) engine;
    int start = input.position();
    if (input.readVarInt(true) == LINKED) {
      return readLinked(kryo, input);
    }
    input.setPosition(start);
    var parts = new Object[kryo.readLength(input)];
    long before = kryo.effort().weight();
    for (int i = 0; i < parts.length; i++) {
      parts[i] = kryo.readClassAndObject(input);
    }
    return StreamReader.read(
        kryo,
        input.readBytes(kryo.readLength(input)),
        kryo.effort().weight() - before,
        StreamReader.Parts.of(parts));
  }

  private static Object readLinked(GraphKryo kryo, Input input) {
    // How often the stream uses each part is not known beforehand.
    kryo.effort().needRoom();
    int id = kryo.references().nextId() - 1;
    int length = input.readVarInt(true);
    int first = input.position();
    if (length < 0 || length > input.limit() - first) {
      throw new KryoException("the value claims more bytes than it holds");
    }
    input.setPosition(first + length);
    byte[] stream = input.readBytes(kryo.readLength(input));
    int end = input.position();
    input.setPosition(first);
    Object object =
        StreamReader.read(
            kryo,
            stream,
            0,
            StreamReader.Parts.linked(
                owner -> {
                  kryo.references().setReadObject(id, owner);
                  return kryo.readClassAndObject(input);
                }));
    if (input.position() != first + length) {
      throw new KryoException("the object did not read all that it wrote");
    }
    input.setPosition(end);
    return object;
  }

  /** Leaves the few kinds of object that have a grammar of their own to the JDK. */
  private static WrittenStream writeByJdk(GraphKryo kryo, Output output, Object object) {
    var bytes = new ByteArrayOutputStream();
    try (var stream = new JdkStream(bytes, kryo, output)) {
      stream.writeObject(object);
      stream.flush();
      return new WrittenStream(bytes.toByteArray(), stream.parts);
    } catch (IOException e) {
      throw new KryoException(e);
    }
  }

  private static int reserve(Output output) {
    output.writeBytes(new byte[LONGEST_VARINT]);
    return output.position() - LONGEST_VARINT;
  }

  private static void finish(Output output, int reserved, int number, byte[] stream) {
    for (int i = 0; i < LONGEST_VARINT; i++) {
      output.getBuffer()[reserved + i] =
          (byte) (((number >>> (7 * i)) & 0x7F) | (i < LONGEST_VARINT - 1 ? 0x80 : 0));
    }
    output.writeVarInt(stream.length, true);
    output.writeBytes(stream);
  }

  private static final class JdkStream extends ObjectOutputStream {
    private final GraphKryo kryo;
    private final Output output;
    private boolean begun;
    private int parts;

    JdkStream(OutputStream bytes, GraphKryo kryo, Output output) throws IOException {
      super(bytes);
      this.kryo = kryo;
      this.output = output;
      enableReplaceObject(true);
    }

    @Override
    protected void annotateClass(Class<?> type) throws IOException {
      writeInt(CheckedClasses.fingerprint(type));
    }

    @Override
    protected Object replaceObject(Object object) {
      if (!begun) {
        begun = true;
        return object;
      }
      kryo.writeClassAndObject(output, object);
      return new Slot(parts++);
    }
  }
}
