package org.pgjcache.internal.codec.format;

import com.esotericsoftware.kryo.KryoException;
import com.esotericsoftware.kryo.io.KryoBufferOverflowException;
import javax.cache.CacheException;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.codec.kryo.Graphs;
import org.pgjcache.internal.codec.kryo.SharedGraphs;
import org.pgjcache.internal.codec.shape.HeapSize;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.config.Setting;

/** The default format: Kryo's bytes in an {@link Envelope}. */
public final class KryoFormat implements Format {

  private final CacheSettings cache;
  private final int readLimit;
  private final Graphs graphs;

  public KryoFormat(CacheSettings cache, int readLimit) {
    this(cache, readLimit, new SharedGraphs());
  }

  public KryoFormat(CacheSettings cache, int readLimit, SharedGraphs shared) {
    this.cache = cache;
    this.readLimit = readLimit;
    this.graphs = shared.get(cache.codec(), Envelope.HEADER);
  }

  @Override
  public byte[] encode(Object value) {
    return encode(value, Graphs.Proof.READ_BACK);
  }

  /** Encodes a key, which a cache can use even if it cannot restore it. */
  public byte[] encodeKey(Object key) {
    return encode(key, Graphs.Proof.NONE);
  }

  private byte[] encode(Object value, Graphs.Proof proof) {
    if (value instanceof Long number) {
      return Envelope.counter(number);
    }
    try {
      return graphs.write(
          value,
          proof,
          output ->
              Envelope.seal(
                  output.getBuffer(), output.position(), cache.codec().compressionThreshold()));
    } catch (RuntimeException | StackOverflowError e) {
      throw new CacheException(
          cache.say("cannot store a " + value.getClass().getName() + ": " + reason(e)), e);
    }
  }

  @Override
  public Object decode(byte[] stored) throws UndecodableException {
    if (stored.length > 0 && stored[0] == Envelope.COUNTER) {
      return Envelope.readCounter(stored);
    }
    try {
      return graphs.read(Envelope.open(stored, readLimit));
    } catch (RuntimeException
        | LinkageError
        | AssertionError
        | StackOverflowError
        | OutOfMemoryError e) {
      // Each allocation is in proportion to the input, but a large input can still be too much for
      // a small heap.
      throw new UndecodableException(reason(e), e);
    }
  }

  /**
   * Returns about how much heap an object holds that was decoded from these bytes. What a custom
   * serializer returns may belong to the application, as Hibernate's types do. That, and whatever
   * else cannot be looked into, is taken to be as large as its bytes.
   */
  public long weigh(Object decoded, byte[] stored) {
    long length = Envelope.inflatedLength(stored);
    // Each object takes a byte or more, but for the helpers that constructors make.
    return Math.max(length, HeapSize.of(decoded, graphs::isCustomized, 4 * length));
  }

  private String reason(Throwable failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof KryoBufferOverflowException) {
        return "the value is over "
            + Setting.MAX_VALUE_SIZE
            + " ("
            + Messages.size(cache.codec().maxValueSize())
            + ")";
      }
      if (cause instanceof StackOverflowError
          || String.valueOf(cause.getMessage()).startsWith("Max depth")) {
        return "it nests deeper than "
            + Setting.MAX_DEPTH
            + " ("
            + cache.codec().maxDepth()
            + ") or the stack allows";
      }
    }
    return failure instanceof KryoException
        ? String.valueOf(failure.getMessage())
        : failure.toString();
  }
}
