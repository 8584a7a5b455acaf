package org.pgjcache.spring.internal.method;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.pgjcache.spring.internal.transaction.Background;

/** The writes of an asynchronous call, which run in order in the background. */
final class LateWrites {
  private Background background = Background.PLAIN;
  private CompletableFuture<?> last = CompletableFuture.completedFuture(null);
  private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();

  synchronized void add(MethodCache cache, Runnable write) {
    background = cache.cache.shared().background();
    Background own = background;
    last =
        last.thenCompose(
                done ->
                    own.step(
                        () -> {
                          try {
                            write.run();
                          } catch (RuntimeException e) {
                            cache.use.onFailure().accept(e);
                          }
                          return true;
                        }))
            .exceptionally(e -> failure.compareAndSet(null, e));
  }

  /** Completes when the writes so far are done, and fails if one did. */
  synchronized CompletableFuture<Boolean> done() {
    return last.thenCompose(
        done -> {
          Throwable first = failure.getAndSet(null);
          return first == null
              ? CompletableFuture.completedFuture(true)
              : CompletableFuture.failedFuture(first);
        });
  }

  synchronized boolean areDone() {
    return last.isDone() && failure.get() == null;
  }

  /** Does what {@link #done} does, and continues in the context of the thread that calls this. */
  synchronized CompletableFuture<Boolean> thenInContext() {
    return background.resume(done());
  }

  /** Returns a result that completes only after them. */
  CompletableFuture<?> before(CompletableFuture<?> result) {
    return result.handle((value, e) -> true).thenCompose(any -> done()).thenCompose(any -> result);
  }
}
