package org.pgjcache.internal.codec;

import java.io.Serializable;

/**
 * Java serialization writes class names into stored values, and release 0.1.0 wrote that of {@link
 * Slot}. So neither this class nor its records can ever be moved or renamed.
 */
public final class JavaSerializer {
  private JavaSerializer() {}

  /** Stands in a Java serialization stream for an object that Kryo wrote. */
  public record Slot(int index) implements Serializable {}

  /**
   * Does the same where that object may lead back to the one that the stream holds.
   *
   * @param owner the stream's object, which a reader cannot otherwise get at before it is complete
   */
  public record Link(Object owner) implements Serializable {}
}
