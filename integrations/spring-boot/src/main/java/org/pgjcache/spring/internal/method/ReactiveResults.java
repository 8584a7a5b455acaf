package org.pgjcache.spring.internal.method;

import java.util.concurrent.Callable;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.pgjcache.spring.internal.transaction.Scopes;
import org.reactivestreams.Publisher;
import org.springframework.core.ReactiveAdapter;
import org.springframework.core.ReactiveAdapterRegistry;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Makes a reactive result wait for the call's writes, and join its subscriber's transaction. */
final class ReactiveResults {
  private ReactiveResults() {}

  /**
   * Returns a result of the same type.
   *
   * @param uncached calls the method afresh, past the cache
   */
  static Object of(
      Object result,
      Class<?> declared,
      MethodCall call,
      LateWrites writes,
      Callable<@Nullable Object> uncached) {
    ReactiveAdapterRegistry adapters = ReactiveAdapterRegistry.getSharedInstance();
    ReactiveAdapter adapter = adapters.getAdapter(declared, result);
    if (adapter == null) {
      return result;
    }
    Mono<Object> written = Mono.fromFuture(writes::done, true).then(Mono.empty());
    Function<Object, Publisher<Object>> source =
        context ->
            call.subscribedIn(Scopes.ofSubscriber(context))
                ? Mono.fromCallable(uncached).flatMapMany(adapter::toPublisher)
                : adapter.toPublisher(result);
    return adapter.fromPublisher(
        adapter.isMultiValue()
            ? Flux.deferContextual(source::apply)
                .onErrorResume(failure -> written.then(Mono.error(failure)))
                .concatWith(written)
            : Mono.deferContextual(context -> Mono.from(source.apply(context)))
                .materialize()
                .delayUntil(signal -> written)
                .dematerialize());
  }
}
