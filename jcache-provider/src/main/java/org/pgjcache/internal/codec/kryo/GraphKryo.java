package org.pgjcache.internal.codec.kryo;

import com.esotericsoftware.kryo.DefaultSerializer;
import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.KryoException;
import com.esotericsoftware.kryo.KryoSerializable;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.SerializerFactory;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import java.io.InvalidObjectException;
import java.io.ObjectInputValidation;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.shape.SerialHooks;
import org.pgjcache.internal.codec.shape.Shape;
import org.pgjcache.internal.config.CodecSettings;

/**
 * Kryo for graphs of any classes, with no registration and no opened modules, reading bytes that
 * are not trusted.
 *
 * <p>Kryo's default serializers apply to subclasses too and drop their state, skip Java's
 * serialization hooks, and allocate whatever the input claims. So each class gets, in this order:
 * what the application asked for; a serializer for exactly that JDK class; its fields, if it is a
 * plain class or record; or Java serialization.
 */
@SuppressWarnings("rawtypes") // Kryo's own signatures are raw
final class GraphKryo extends Kryo {
  private static final int SMALL_BUFFER = 1024;
  private static final int LARGEST_KEPT_BUFFER = 64 * 1024;

  private final CodecSettings settings;
  private final int header;
  private final Effort effort = new Effort();
  private final References references = new References(effort);
  private final StandIns standIns = new StandIns(this);
  private final Output output;
  private final List<Class<?>> customized = new ArrayList<>();
  private final List<Runnable> rehashes = new ArrayList<>();
  private final List<Runnable> checks = new ArrayList<>();
  private final List<Validation> validations = new ArrayList<>();
  private long elementsLeft;
  private long slotsLeft;
  private boolean linking;
  private boolean unusual;
  private long shape;

  /** Creates an instance whose output leaves this many bytes free for a header. */
  GraphKryo(CodecSettings settings, int header) {
    super(new CheckedClasses(settings), null);
    this.settings = settings;
    this.header = header;
    this.output =
        new Output(SMALL_BUFFER, Math.max(SMALL_BUFFER, settings.maxValueSize() + 2 * header + 2));
    setReferenceResolver(references);
    setRegistrationRequired(false);
    setOptimizedGenerics(false);
    setAutoReset(false);
    setClassLoader(settings.loader());
    setMaxDepth(settings.maxDepth());
    JdkSerializers.registerCommon(this);
    StandIns.register(this);
    customized.clear();
    settings.kryoCustomizer().accept(this);
  }

  /** Returns a buffer that holds the value after room for the header. */
  Output write(Object value) {
    output.setPosition(header);
    unusual = false;
    writeClassAndObject(output, value);
    checkNothingWasSwallowed();
    shape = classes().signature();
    standIns.reset();
    reset();
    return output;
  }

  Object read(Input input) {
    // Each element takes a byte of input; in Java serialization, hash tables ask for a few slots
    // per element.
    elementsLeft = (long) input.limit() - input.position();
    slotsLeft = 4 * elementsLeft + 4096;
    Object value = readClassAndObject(input);
    if (value == null || input.position() != input.limit()) {
      throw new KryoException("the value does not fill its bytes");
    }
    if (references.sawCycle()) {
      rehashes.forEach(Runnable::run);
      checks.forEach(Runnable::run);
    }
    validate();
    checkNothingWasSwallowed();
    rehashes.clear();
    checks.clear();
    effort.reset();
    reset();
    return value;
  }

  /** Returns a number that tells the last written graph's classes from another set. */
  long shape() {
    return shape;
  }

  /** Returns whether the last written graph's classes do not tell if it can be read. */
  boolean isUnusual() {
    return unusual || effort.hasRoom();
  }

  void noteUnusual() {
    unusual = true;
  }

  /** Writes Java serialization streams in the form that allows cycles through their objects. */
  void linkStreams() {
    linking = true;
  }

  boolean linksStreams() {
    return linking;
  }

  Effort effort() {
    return effort;
  }

  @Override
  public void writeClassAndObject(Output target, @Nullable Object object) {
    effort.checkDepth(getDepth());
    super.writeClassAndObject(target, standIns.of(object));
  }

  /** Writes an object anew, whether or not it has been written before. */
  void writeUnshared(Output target, @Nullable Object object) {
    Object written = standIns.of(object);
    references.unshare(written);
    super.writeClassAndObject(target, written);
    references.unshare(null);
  }

  @Override
  public @Nullable Object readClassAndObject(Input input) {
    effort.checkDepth(getDepth());
    long before = effort.weight();
    int start = input.position();
    int id = references.nextId();
    effort.add(1);
    Object object = super.readClassAndObject(input);
    // Comparing or hashing a long string or number takes its time too.
    references.weigh(id, effort.weight() - before + (input.position() - start) / 64);
    return object;
  }

  /**
   * Returns whether the object is a stand-in that only its {@code readResolve} turns into the
   * original.
   */
  boolean isProxyForAnother(Object object) {
    return standIns.isReplacement(object) && SerialHooks.of(object.getClass()).resolves();
  }

  /**
   * Returns whether the object's {@code writeReplace} has been asked, and has nothing else to give.
   */
  @SuppressWarnings("ReferenceEquality")
  boolean standsForItself(Object object) {
    return standIns.of(object) == object;
  }

  private void checkNothingWasSwallowed() {
    if (effort.isOutgrown() || references.metUnfinished()) {
      throw new KryoException("a serialization hook went on after a failure");
    }
  }

  /** Lets go of a buffer that one large value grew. */
  void shrink() {
    if (output.getBuffer().length > LARGEST_KEPT_BUFFER) {
      output.setBuffer(new byte[SMALL_BUFFER], output.getMaxCapacity());
    }
  }

  /** Reads a number of elements, which the input must be long enough to hold. */
  int readLength(Input input) {
    int length = input.readVarInt(true);
    elementsLeft -= length;
    if (length < 0 || length > input.limit() - input.position() || elementsLeft < 0) {
      throw new KryoException("the value claims more elements than it holds");
    }
    return length;
  }

  boolean mayAllocate(long elements) {
    slotsLeft -= elements;
    return slotsLeft >= 0;
  }

  /** In a cycle, an element may be hashed before its fields are read; this runs once all are. */
  void rehashIfCyclic(Runnable rehash) {
    rehashes.add(rehash);
  }

  /** Runs this after the rehashing. */
  void checkIfCyclic(Runnable check) {
    checks.add(check);
  }

  private record Validation(ObjectInputValidation callback, int priority) {}

  void validateAtEnd(ObjectInputValidation callback, int priority) {
    validations.add(new Validation(callback, priority));
  }

  private void validate() {
    if (validations.isEmpty()) {
      return;
    }
    validations.sort(Comparator.comparingInt(Validation::priority).reversed());
    try {
      for (Validation validation : validations) {
        validation.callback().validateObject();
      }
    } catch (InvalidObjectException e) {
      throw new KryoException(e);
    }
    validations.clear();
  }

  References references() {
    return references;
  }

  CheckedClasses classes() {
    return (CheckedClasses) getClassResolver();
  }

  int remainingDepth() {
    return settings.maxDepth() - getDepth();
  }

  boolean isCustomized(Class<?> type) {
    return customized.stream().anyMatch(parent -> parent.isAssignableFrom(type))
        || KryoSerializable.class.isAssignableFrom(type)
        || type.isAnnotationPresent(DefaultSerializer.class);
  }

  @Override
  public Serializer getDefaultSerializer(Class type) {
    if (isCustomized(type)) {
      return super.getDefaultSerializer(type);
    }
    Serializer<?> builtIn = JdkSerializers.forClass(type, () -> super.getDefaultSerializer(type));
    if (builtIn != null) {
      return builtIn;
    }
    Shape shape = Shape.of(type);
    if (shape.isOpen() && !shape.hasSerializationHooks()) {
      return type.isRecord() ? new RecordSerializer(shape) : new FieldsSerializer(shape);
    }
    return JavaStreamSerializer.INSTANCE;
  }

  /** Lambdas and proxies go the way of any other closed class. */
  @Override
  public boolean isClosure(Class type) {
    return false;
  }

  @Override
  public boolean isProxy(Class type) {
    return false;
  }

  @Override
  public void addDefaultSerializer(Class type, Serializer serializer) {
    super.addDefaultSerializer(type, serializer);
    noteCustomized(type);
  }

  @Override
  public void addDefaultSerializer(Class type, SerializerFactory factory) {
    super.addDefaultSerializer(type, factory);
    noteCustomized(type);
  }

  @Override
  public void addDefaultSerializer(Class type, Class<? extends Serializer> serializer) {
    super.addDefaultSerializer(type, serializer);
    noteCustomized(type);
  }

  private void noteCustomized(Class<?> type) {
    // Null while Kryo's constructor adds its own.
    if (customized != null) {
      customized.add(type);
    }
  }
}
