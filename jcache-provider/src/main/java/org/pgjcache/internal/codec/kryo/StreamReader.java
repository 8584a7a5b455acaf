package org.pgjcache.internal.codec.kryo;

import com.esotericsoftware.kryo.KryoException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InvalidClassException;
import java.io.ObjectInputFilter;
import java.io.ObjectInputStream;
import java.io.ObjectInputValidation;
import java.io.ObjectStreamClass;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.JavaSerializer.Link;
import org.pgjcache.internal.codec.JavaSerializer.Slot;

/**
 * Reads a Java serialization stream that is not trusted. It holds one object and stand-ins for its
 * parts, or, if release 0.1.0 wrote it, a whole graph.
 */
final class StreamReader extends ObjectInputStream {
  /** Gives the object for a {@link Slot} or a {@link Link}. */
  interface Parts {
    @Nullable Object resolve(Object standIn);

    static Parts of(Object[] parts) {
      return standIn -> parts[((Slot) standIn).index()];
    }

    static Parts linked(Function<Object, @Nullable Object> nextOfOwner) {
      return standIn -> nextOfOwner.apply(((Link) standIn).owner());
    }
  }

  private static final Class<?> COPIES = Collections.nCopies(1, 0).getClass();

  private final GraphKryo kryo;
  private final Parts parts;
  private final long weightOfParts;
  private int standIns;
  private int handles;
  private int others;

  /** The stream shows its filter each part too, which Kryo has already built and checked. */
  private boolean partIsNext;

  private StreamReader(byte[] stream, GraphKryo kryo, long weightOfParts, Parts parts)
      throws IOException {
    super(new ByteArrayInputStream(stream));
    this.kryo = kryo;
    this.parts = parts;
    this.weightOfParts = weightOfParts;
    enableResolveObject(true);
    setObjectInputFilter(this::check);
  }

  static Object read(GraphKryo kryo, byte[] stream, long weightOfParts, Parts parts) {
    try (var reader = new StreamReader(stream, kryo, weightOfParts, parts)) {
      Object object = reader.readObject();
      if (object instanceof Set<?> || object instanceof Map<?, ?>) {
        kryo.checkIfCyclic(
            () -> checkLookUps(object instanceof Map<?, ?> map ? map.keySet() : (Set<?>) object));
      }
      return object;
    } catch (IOException | ClassNotFoundException e) {
      throw new KryoException(e);
    }
  }

  /**
   * In a cycle, a key may have been hashed before its fields were read, and be lost in its table.
   */
  private static void checkLookUps(Set<?> keys) {
    boolean found;
    try {
      found = keys.stream().allMatch(keys::contains);
    } catch (RuntimeException cannotBeListed) {
      return;
    }
    if (!found) {
      throw new KryoException(
          "a "
              + keys.getClass().getName()
              + " is part of a cycle, and cannot be rebuilt so as to find its keys");
    }
  }

  /** This stream ends with its one object, but a validation expects the whole graph. */
  @Override
  public void registerValidation(ObjectInputValidation validation, int priority) {
    kryo.validateAtEnd(validation, priority);
  }

  @Override
  protected Class<?> resolveClass(ObjectStreamClass description)
      throws IOException, ClassNotFoundException {
    Class<?> type = description.forClass() != null ? description.forClass() : find(description);
    if (readInt() != CheckedClasses.fingerprint(type)) {
      throw new InvalidClassException(type.getName(), "had other fields when the value was stored");
    }
    return type;
  }

  @Override
  protected @Nullable Object resolveObject(@Nullable Object object) {
    if (object instanceof Slot || object instanceof Link) {
      // Slots come in order, each once. One that does not uses its part again.
      if (object instanceof Slot slot && slot.index() != standIns) {
        kryo.effort().add(weightOfParts);
      }
      standIns++;
      Object part = parts.resolve(object);
      partIsNext = part != null;
      return part;
    }
    // What a graph within the stream shares cannot be weighed.
    if (++others > 1) {
      kryo.effort().needRoom();
    }
    if (object instanceof Set<?> && standIns == 0) {
      kryo.effort().beforeHashing(object);
    }
    if (object instanceof Collection<?> collection && object.getClass() == COPIES) {
      kryo.effort().add(collection.size());
    }
    return object;
  }

  private Class<?> find(ObjectStreamClass description) throws IOException, ClassNotFoundException {
    String name = description.getName();
    // The application's loader may not see our classes, and only the stream knows primitive types
    // by name.
    for (Class<?> ours : List.of(Slot.class, Link.class)) {
      if (name.equals(ours.getName())) {
        return ours;
      }
    }
    return !name.contains(".") && !name.contains("[") && name.equals(name.toLowerCase(Locale.ROOT))
        ? super.resolveClass(description)
        : kryo.classes().load(name);
  }

  private ObjectInputFilter.Status check(ObjectInputFilter.FilterInfo info) {
    if (partIsNext) {
      partIsNext = false;
      return ObjectInputFilter.Status.UNDECIDED;
    }
    kryo.effort().checkDepth(kryo.getDepth() + (int) info.depth());
    // Each stand-in but the first refers back to its class. Any other reference may repeat a part.
    if (info.serialClass() == null && ++handles > standIns) {
      kryo.effort().add(1 + weightOfParts);
    }
    boolean allowed =
        info.depth() <= kryo.remainingDepth()
            && (info.arrayLength() <= 0
                || kryo.mayAllocate(info.arrayLength())
                || allocatesNothing(info.arrayLength()))
            && (info.serialClass() == Slot.class
                || info.serialClass() == Link.class
                || kryo.classes().allows(info));
    return allowed ? ObjectInputFilter.Status.UNDECIDED : ObjectInputFilter.Status.REJECTED;
  }

  /** The list of {@code nCopies} declares an array of its length, and never makes one. */
  private boolean allocatesNothing(long length) {
    boolean copies =
        StackWalker.getInstance()
            .walk(
                frames ->
                    frames
                        .dropWhile(frame -> !frame.getMethodName().equals("filterCheck"))
                        .skip(1)
                        .dropWhile(frame -> frame.getMethodName().equals("checkArray"))
                        .findFirst())
            .filter(frame -> frame.getClassName().equals(COPIES.getName()))
            .isPresent();
    return copies && kryo.mayAllocate(-length);
  }
}
