package org.pgjcache.internal.codec.kryo;

import com.esotericsoftware.kryo.Kryo;
import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.util.Optional;
import java.util.function.Consumer;
import org.pgjcache.internal.config.CodecSettings;

/**
 * Gives one {@link Graphs} to all of a node's caches that set Kryo up alike, as a single instance
 * of Kryo takes more heap than all the rest of a small cache.
 */
public final class SharedGraphs {
  /**
   * All that {@link GraphKryo} takes from the settings.
   *
   * @param allowedClasses the filter's patterns, since each cache has an instance of its own
   */
  private record Setup(
      Consumer<Kryo> customizer,
      Optional<String> allowedClasses,
      int maxValueSize,
      int maxDepth,
      ClassLoader loader,
      int header) {}

  private final Cache<Setup, Graphs> inUse =
      Caffeine.newBuilder().executor(Runnable::run).weakValues().build();

  /** Returns graphs whose buffers leave this many bytes free for a header. */
  public Graphs get(CodecSettings settings, int header) {
    return inUse.get(
        new Setup(
            settings.kryoCustomizer(),
            settings.allowedClasses().map(Object::toString),
            settings.maxValueSize(),
            settings.maxDepth(),
            settings.loader(),
            header),
        same -> new Graphs(settings, header));
  }
}
