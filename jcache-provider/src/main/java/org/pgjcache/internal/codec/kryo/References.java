package org.pgjcache.internal.codec.kryo;

import static java.util.Objects.requireNonNull;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.KryoException;
import com.esotericsoftware.kryo.ReferenceResolver;
import com.esotericsoftware.kryo.util.IdentityObjectIntMap;
import com.esotericsoftware.kryo.util.Util;
import java.util.ArrayList;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A value's one table of shared objects. It refuses the cycles that could only be read back with a
 * hole in them, and weighs what is read.
 */
@SuppressWarnings("rawtypes")
final class References implements ReferenceResolver {
  private static final int LARGEST_KEPT = 2048;

  /** The weight of an object that is still being read. */
  private static final long UNFINISHED = -1;

  private final IdentityObjectIntMap<Object> written = new IdentityObjectIntMap<>();
  private final IdentityObjectIntMap<Object> unfinished = new IdentityObjectIntMap<>();
  private final Effort effort;
  private int nextWrittenId;
  private @Nullable Object unshared;
  private boolean metUnfinished;

  private ArrayList<@Nullable Object> read = new ArrayList<>();
  private long[] weights = new long[16];
  private boolean sawCycle;

  References(Effort effort) {
    this.effort = effort;
  }

  /** Writes the parts of an object that a reader can build only once it has them all. */
  void writeParts(Object whole, Runnable write) {
    unfinished.put(whole, 0);
    write.run();
    unfinished.remove(whole, 0);
  }

  boolean isWritten(Object object) {
    return written.containsKey(object);
  }

  /** Has the object written anew, this once, even if it has been written before. */
  void unshare(@Nullable Object object) {
    unshared = object;
  }

  /** Returns whether writing failed for a cycle through an object of {@link #writeParts}. */
  boolean metUnfinished() {
    return metUnfinished;
  }

  boolean sawCycle() {
    return sawCycle;
  }

  /** Returns the id that the next object to be read will get. */
  int nextId() {
    return read.size();
  }

  /**
   * Notes what reading an object took, if it has this id, so that each further use counts as much.
   */
  void weigh(int id, long weight) {
    if (id < read.size()) {
      weights[id] = weight;
    }
  }

  @SuppressWarnings("ReferenceEquality")
  @Override
  public int getWrittenId(Object object) {
    if (object == unshared) {
      unshared = null;
      return -1;
    }
    if (unfinished.notEmpty() && unfinished.containsKey(object)) {
      metUnfinished = true;
      throw new KryoException(
          "a "
              + object.getClass().getName()
              + " contains itself, and cannot be rebuilt; break the cycle, or start it at a plain class");
    }
    return written.get(object, -1);
  }

  @Override
  public int addWrittenObject(Object object) {
    written.put(object, nextWrittenId);
    return nextWrittenId++;
  }

  @Override
  public int nextReadId(Class type) {
    if (read.size() == weights.length) {
      weights = Arrays.copyOf(weights, 2 * weights.length);
    }
    weights[read.size()] = UNFINISHED;
    read.add(null);
    return read.size() - 1;
  }

  @Override
  public void setReadObject(int id, Object object) {
    read.set(id, object);
  }

  @Override
  public Object getReadObject(Class type, int id) {
    sawCycle |= weights[id] == UNFINISHED;
    Object object = requireNonNull(read.get(id), "reference to an unfinished object");
    effort.add(Math.max(0, weights[id]));
    return object;
  }

  @Override
  public boolean useReferences(Class type) {
    return !Util.isWrapperClass(type) && !Util.isEnum(type);
  }

  @Override
  public void setKryo(Kryo kryo) {}

  @Override
  public void reset() {
    written.clear(LARGEST_KEPT);
    nextWrittenId = 0;
    unshared = null;
    sawCycle = false;
    if (read.size() > LARGEST_KEPT) {
      read = new ArrayList<>();
      weights = new long[16];
    }
    read.clear();
  }
}
