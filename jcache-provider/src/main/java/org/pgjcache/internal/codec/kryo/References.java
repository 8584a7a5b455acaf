package org.pgjcache.internal.codec.kryo;

import static java.util.Objects.requireNonNull;

import com.esotericsoftware.kryo.KryoException;
import com.esotericsoftware.kryo.util.MapReferenceResolver;
import com.esotericsoftware.kryo.util.Util;
import java.util.ArrayList;
import java.util.List;

/**
 * Tracks shared objects, and refuses the cycles that could only be read back with a hole in them.
 */
@SuppressWarnings("rawtypes")
final class References extends MapReferenceResolver {
  private final List<Object> unfinished = new ArrayList<>();
  private boolean sawBackReference;

  /** Writes the parts of an object that a reader can build only once it has them all. */
  void writeParts(Object whole, Runnable write) {
    unfinished.add(whole);
    write.run();
    unfinished.remove(unfinished.size() - 1);
  }

  /** Returns whether a reader will have this object already. */
  boolean isAvailable(Object object) {
    return super.getWrittenId(object) >= 0 && !isUnfinished(object);
  }

  boolean sawBackReference() {
    return sawBackReference;
  }

  @Override
  public int getWrittenId(Object object) {
    int id = super.getWrittenId(object);
    if (id >= 0 && isUnfinished(object)) {
      throw new KryoException(
          "a "
              + object.getClass().getName()
              + " contains itself, and cannot be rebuilt; break the cycle, or start it at a plain class");
    }
    return id;
  }

  @Override
  public Object getReadObject(Class type, int id) {
    sawBackReference = true;
    return requireNonNull(super.getReadObject(type, id), "reference to an unfinished object");
  }

  @Override
  public boolean useReferences(Class type) {
    return !Util.isWrapperClass(type) && !Util.isEnum(type);
  }

  @Override
  public void reset() {
    super.reset();
    sawBackReference = false;
  }

  @SuppressWarnings("ReferenceEquality")
  private boolean isUnfinished(Object object) {
    return unfinished.stream().anyMatch(whole -> whole == object);
  }
}
