package org.pgjcache.internal.codec.format;

import com.esotericsoftware.kryo.KryoException;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.KryoBufferOverflowException;
import com.esotericsoftware.kryo.io.Output;
import java.util.concurrent.atomic.AtomicReferenceArray;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.codec.kryo.GraphKryo;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.config.Setting;

/** The default format: Kryo's bytes in an {@link Envelope}. */
public final class KryoFormat implements Format {
  private static final int POOLED = 32;

  private final CacheSettings cache;
  private final int readLimit;
  private final AtomicReferenceArray<@Nullable GraphKryo> idle = new AtomicReferenceArray<>(POOLED);

  public KryoFormat(CacheSettings cache, int readLimit) {
    this.cache = cache;
    this.readLimit = readLimit;
  }

  @Override
  public byte[] encode(Object value) {
    if (value instanceof Long number) {
      return Envelope.counter(number);
    }
    GraphKryo kryo = borrow();
    try {
      Output output = kryo.write(value);
      byte[] stored =
          Envelope.seal(
              output.getBuffer(), output.position(), cache.codec().compressionThreshold());
      giveBack(kryo);
      return stored;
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
      Input input = Envelope.open(stored, readLimit);
      GraphKryo kryo = borrow();
      Object value = kryo.read(input);
      giveBack(kryo);
      return value;
    } catch (RuntimeException | LinkageError | StackOverflowError | OutOfMemoryError e) {
      // Each allocation is in proportion to the input, but a large input can still be too much for
      // a small heap.
      throw new UndecodableException(reason(e), e);
    }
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

  /** Threads mostly keep to a slot of their own. An instance that failed is never given back. */
  private GraphKryo borrow() {
    GraphKryo kryo = idle.getAndSet(slot(), null);
    for (int other = 0; kryo == null && other < POOLED; other++) {
      kryo = idle.get(other) == null ? null : idle.getAndSet(other, null);
    }
    return kryo != null ? kryo : new GraphKryo(cache.codec(), Envelope.HEADER);
  }

  private void giveBack(GraphKryo kryo) {
    kryo.shrink();
    int first = slot();
    for (int step = 0; step < POOLED; step++) {
      if (idle.compareAndSet((first + step) % POOLED, null, kryo)) {
        return;
      }
    }
  }

  private static int slot() {
    return System.identityHashCode(Thread.currentThread()) % POOLED;
  }
}
