package org.pgjcache.internal.store.connection;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicLong;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.PasswordSupplier;
import org.pgjcache.internal.base.Workers;
import org.pgjcache.internal.config.Setting;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps a supplier's password until shortly before it expires. */
final class Passwords {
  private static final Logger LOG = LoggerFactory.getLogger(Passwords.class);
  private static final Duration EARLY = Duration.ofMinutes(2);
  private static final Duration AFTER_FAILURE = Duration.ofSeconds(5);

  private final PasswordSupplier supplier;
  private final Workers workers;
  private final Duration patience;
  private final AtomicLong refreshes = new AtomicLong();
  private PasswordSupplier.@Nullable Password current;
  private Instant refreshAt = Instant.MIN;
  private @Nullable CompletableFuture<String> fetching;

  Passwords(PasswordSupplier supplier, Workers workers, Duration patience) {
    this.supplier = supplier;
    this.workers = workers;
    this.patience = patience;
  }

  /**
   * Returns a password that has not expired. While one is due for refresh but still good, nobody
   * waits for the supplier.
   */
  String get() throws SQLException {
    CompletableFuture<String> next;
    synchronized (this) {
      Instant now = Instant.now();
      if (current != null && now.isBefore(current.expiresAt())) {
        refreshIfDue();
        return current.secret();
      }
      next = fetch();
    }
    try {
      return next.get(patience.toNanos(), NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new SQLException("interrupted", "08001", e);
    } catch (ExecutionException | TimeoutException e) {
      if (e instanceof TimeoutException) {
        postpone();
      }
      throw new SQLException(describe(requireNonNullElse(e.getCause(), e)), "28000");
    }
  }

  /** Starts fetching the next password if it is time. */
  @SuppressWarnings("FutureReturnValueIgnored")
  synchronized void refreshIfDue() {
    if (current != null && !Instant.now().isBefore(refreshAt)) {
      fetch();
    }
  }

  synchronized void reject(String secret) {
    if (current != null && current.secret().equals(secret)) {
      current = null;
    }
  }

  long refreshes() {
    return refreshes.get();
  }

  private synchronized CompletableFuture<String> fetch() {
    if (fetching == null) {
      var result = new CompletableFuture<String>();
      fetching = result;
      workers.run(
          () -> {
            try {
              result.complete(accept(supplier.get()));
            } catch (Exception | LinkageError e) {
              LOG.warn(describe(e));
              postpone();
              result.completeExceptionally(e);
            }
          });
    }
    return fetching;
  }

  private synchronized String accept(PasswordSupplier.Password password) {
    Instant now = Instant.now();
    Instant early = password.expiresAt().minus(EARLY);
    Instant halfway =
        now.plusMillis(
            Math.min(
                    password.expiresAt().getEpochSecond() - now.getEpochSecond(),
                    2 * EARLY.toSeconds())
                * 500);
    refreshAt = early.isAfter(halfway) ? early : halfway;
    current = password;
    fetching = null;
    refreshes.incrementAndGet();
    return password.secret();
  }

  private synchronized void postpone() {
    refreshAt = Instant.now().plus(AFTER_FAILURE);
    fetching = null;
  }

  /** An arbitrary exception's message may hold a token. */
  private static String describe(Throwable failure) {
    return Setting.PASSWORD_SUPPLIER
        + " failed: "
        + (failure instanceof CacheException ? failure.getMessage() : failure.getClass().getName());
  }
}
