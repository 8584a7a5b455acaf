package org.pgjcache.internal.jcache.read;

import java.util.List;
import java.util.function.Consumer;
import javax.cache.integration.CacheLoaderException;
import javax.cache.integration.CompletionListener;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.jcache.integration.ReadThrough;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** JSR-107's {@code loadAll}, which runs in the background and so outside any transaction. */
public record BackgroundLoads<K, V>(
    CacheSettings cache, Loads<K, V> loads, @Nullable ReadThrough<K, V> loader, Workers workers) {
  private static final Logger LOG = LoggerFactory.getLogger(BackgroundLoads.class);

  /** Loads the keys that are absent. */
  public void addAll(List<K> keys, @Nullable CompletionListener listener) {
    start(call -> call.addAll(keys), listener);
  }

  /** Loads the keys, whether absent or not. */
  public void replaceAll(List<K> keys, @Nullable CompletionListener listener) {
    start(call -> call.replaceAll(keys), listener);
  }

  private void start(Consumer<LoadCall<K, V>> work, @Nullable CompletionListener listener) {
    if (loader != null) {
      LoadCall<K, V> call = loads.by(loader);
      workers.run(() -> run(() -> work.accept(call), listener));
    } else if (listener != null) {
      listener.onCompletion();
    }
  }

  private void run(Runnable load, @Nullable CompletionListener listener) {
    try {
      load.run();
    } catch (RuntimeException | Error e) {
      if (listener == null) {
        LOG.warn(cache.say("loadAll failed"), e);
      } else {
        listener.onException(
            e instanceof Exception exception ? exception : new CacheLoaderException(e));
      }
      return;
    }
    if (listener != null) {
      listener.onCompletion();
    }
  }
}
