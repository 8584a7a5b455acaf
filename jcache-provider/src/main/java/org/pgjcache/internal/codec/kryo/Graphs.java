package org.pgjcache.internal.codec.kryo;

import com.esotericsoftware.kryo.KryoException;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.config.CodecSettings;

/** Writes and reads object graphs, on any number of threads. */
public final class Graphs {
  private static final int POOLED = Math.max(32, 2 * Runtime.getRuntime().availableProcessors());
  private static final int MOST_SHAPES = 4096;
  private static final Duration LEAST_TIME = Duration.ofSeconds(5);
  private static final Duration TIME_TO_WRITE = Duration.ofMinutes(1);

  /** A large value gets a second more for each of these. */
  private static final int BYTES_A_SECOND = 1 << 20;

  private final CodecSettings settings;
  private final int header;
  private final AtomicReferenceArray<@Nullable GraphKryo> idle = new AtomicReferenceArray<>(POOLED);
  private final Set<Long> readableShapes = ConcurrentHashMap.newKeySet();
  private final Map<Class<?>, Boolean> customized = new ConcurrentHashMap<>();

  /** Prepares for buffers that leave this many bytes free for a header. */
  public Graphs(CodecSettings settings, int header) {
    this.settings = settings;
    this.header = header;
  }

  /** Whether a write makes sure that its bytes can be read. */
  public enum Proof {
    /** The first graph of each set of classes is read back, and any that a hook had a hand in. */
    READ_BACK,
    NONE
  }

  /** Writes the value, and returns what the caller makes of the buffer, which it must not keep. */
  public byte[] write(Object value, Proof proof, Function<Output, byte[]> finish) {
    return run(
        TIME_TO_WRITE,
        kryo -> {
          Output output = kryo.write(value);
          long shape = kryo.shape();
          if (proof == Proof.READ_BACK && (kryo.isUnusual() || !readableShapes.contains(shape))) {
            readBack(output);
            if (readableShapes.size() < MOST_SHAPES) {
              readableShapes.add(shape);
            }
          }
          return finish.apply(output);
        });
  }

  public Object read(Input input) {
    int start = input.position();
    return run(
        LEAST_TIME.plusSeconds(input.limit() / BYTES_A_SECOND),
        kryo -> {
          input.setPosition(start);
          return kryo.read(input);
        });
  }

  /** Returns whether the application reads this class with a serializer of its own. */
  public boolean isCustomized(Class<?> type) {
    Boolean known = customized.get(type);
    if (known == null) {
      GraphKryo kryo = borrow();
      known = kryo.isCustomized(type);
      giveBack(kryo);
      customized.put(type, known);
    }
    return known;
  }

  private void readBack(Output output) {
    try {
      // Reading a string changes the buffer for a moment, which a reader that fails would leave so.
      read(new Input(Arrays.copyOfRange(output.getBuffer(), header, output.position())));
    } catch (RuntimeException | LinkageError e) {
      throw new KryoException(
          "it could not be read back: " + (e instanceof KryoException ? e.getMessage() : e), e);
    }
  }

  /**
   * Tries the work as cheaply as it may go, and again with what a failed try showed it to need. An
   * instance that has failed, or was set up for one value, is never used again.
   */
  private <T> T run(Duration patience, Function<GraphKryo, T> work) {
    GraphKryo kryo = borrow();
    try {
      T result = work.apply(kryo);
      giveBack(kryo);
      return result;
    } catch (RuntimeException | StackOverflowError e) {
      return retry(kryo, e, patience, work);
    }
  }

  private <T> T retry(
      GraphKryo failed, Throwable failure, Duration patience, Function<GraphKryo, T> work) {
    boolean needsRoom =
        !failed.effort().hasRoom()
            && (failed.effort().isOutgrown() || failure instanceof StackOverflowError);
    boolean needsLinks = !failed.linksStreams() && failed.references().metUnfinished();
    if (!needsRoom && !needsLinks) {
      if (failure instanceof Error error) {
        throw error;
      }
      throw (RuntimeException) failure;
    }
    var kryo = new GraphKryo(settings, header);
    if (needsLinks || failed.linksStreams()) {
      kryo.linkStreams();
    }
    try {
      if (!needsRoom && !failed.effort().hasRoom()) {
        return work.apply(kryo);
      }
      var deadline = new Deadline(patience);
      kryo.effort().allowUntil(deadline);
      return DeepStack.call(deadline, () -> work.apply(kryo));
    } catch (RuntimeException | StackOverflowError e) {
      return retry(kryo, e, patience, work);
    }
  }

  /** Threads mostly keep to a slot of their own. */
  private GraphKryo borrow() {
    GraphKryo kryo = idle.getAndSet(slot(), null);
    for (int other = 0; kryo == null && other < POOLED; other++) {
      kryo = idle.get(other) == null ? null : idle.getAndSet(other, null);
    }
    return kryo != null ? kryo : new GraphKryo(settings, header);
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
