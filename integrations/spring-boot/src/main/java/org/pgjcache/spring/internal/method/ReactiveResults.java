package org.pgjcache.spring.internal.method;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Supplier;
import org.pgjcache.spring.internal.transaction.Scopes;
import org.reactivestreams.Publisher;
import org.springframework.core.ReactiveAdapter;
import org.springframework.core.ReactiveAdapterRegistry;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Makes a reactive result wait for the call's writes, and join its subscriber's transaction. */
final class ReactiveResults {
  private ReactiveResults() {}

  /** Returns a result of the declared type, for which the method is called once a step is done. */
  static Object after(CompletableFuture<?> step, Class<?> declared, Supplier<Object> method) {
    ReactiveAdapter adapter =
        requireNonNull(ReactiveAdapterRegistry.getSharedInstance().getAdapter(declared));
    return adapter.fromPublisher(
        Mono.fromFuture(step, true).thenMany(Flux.defer(() -> adapter.toPublisher(method.get()))));
  }

  /** Returns a result of the same type. */
  static Object of(Object result, Class<?> declared, AsyncCall call) {
    ReactiveAdapterRegistry adapters = ReactiveAdapterRegistry.getSharedInstance();
    ReactiveAdapter adapter = adapters.getAdapter(declared, result);
    if (adapter == null) {
      return result;
    }
    Mono<Object> written = Mono.fromFuture(call.writes::done, true).then(Mono.empty());
    Function<Object, Publisher<Object>> source =
        context -> {
          Object given = call.resultFor(Scopes.ofSubscriber(context), result);
          var delivered = new AtomicBoolean();
          return Flux.from(adapter.toPublisher(given))
              .doOnEach(signal -> delivered.set(!adapter.isMultiValue() || !signal.isOnNext()))
              .doOnError(call::noteEnd)
              .doOnCancel(
                  () -> {
                    if (!delivered.get()) {
                      call.noteEnd(null);
                    }
                  });
        };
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
