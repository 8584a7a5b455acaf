package org.pgjcache.spring.internal.tag;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.util.List;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.pgjcache.spring.internal.transaction.Background;
import org.pgjcache.spring.internal.transaction.Scope;
import org.pgjcache.spring.internal.transaction.Scopes;
import org.springframework.core.ReactiveAdapter;
import org.springframework.core.ReactiveAdapterRegistry;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Does for a reactive result what {@link InvalidatingInterceptor} does for any other, once for each
 * subscriber.
 */
final class Publishers {
  private Publishers() {}

  static boolean mayBe(Class<?> type) {
    return !CompletionStage.class.isAssignableFrom(type)
        && ReactiveAdapterRegistry.getSharedInstance().getAdapter(type) != null;
  }

  /** A class of its own, so that Reactor is loaded only where it is there. */
  static Object invalidating(
      Object result,
      Scope scope,
      Supplier<Invalidation> invalidations,
      List<String> known,
      Function<@Nullable Object, List<String>> fromResult) {
    return WithReactor.invalidating(result, scope, invalidations, known, fromResult);
  }

  private static final class WithReactor {
    static Object invalidating(
        Object result,
        Scope callers,
        Supplier<Invalidation> invalidations,
        List<String> known,
        Function<@Nullable Object, List<String>> fromResult) {
      ReactiveAdapter adapter =
          ReactiveAdapterRegistry.getSharedInstance().getAdapter(result.getClass());
      if (adapter == null) {
        throw new IllegalStateException(
            "@InvalidateTags cannot tell when a " + result.getClass().getName() + " has ended");
      }
      Flux<Object> guarded =
          Flux.deferContextual(
              context -> {
                Scope scope = requireNonNullElse(Scopes.ofSubscriber(context), callers);
                var late = new CopyOnWriteArrayList<String>();
                return Flux.usingWhen(
                    inBackground(
                        () -> {
                          Invalidation invalidation = invalidations.get();
                          invalidation.begin(known);
                          return invalidation;
                        }),
                    invalidation ->
                        Flux.from(adapter.toPublisher(result))
                            .doOnNext(value -> late.addAll(fromResult.apply(value))),
                    invalidation ->
                        inBackground(
                            () -> InvalidatingInterceptor.succeed(invalidation, scope, () -> late)),
                    (invalidation, e) ->
                        inBackground(() -> InvalidatingInterceptor.fail(invalidation, scope, e)),
                    // A cancelled commit may yet succeed, so the locks are left to lapse.
                    invalidation ->
                        inBackground(
                            () -> {
                              invalidation.begin(late);
                              return true;
                            }));
              });
      return requireNonNull(
          adapter.fromPublisher(adapter.isMultiValue() ? guarded : guarded.singleOrEmpty()));
    }

    private static <T> Mono<T> inBackground(Supplier<T> work) {
      return Mono.fromFuture(() -> Background.PLAIN.step(work), true);
    }
  }
}
