package org.pgjcache;

import static java.util.Objects.requireNonNull;

import java.time.Instant;
import javax.cache.CacheException;

/**
 * Gives the password for new connections, where that changes over time. Set an instance or its
 * class's name as {@code pgjcache.password-supplier}.
 *
 * <p>A password is reused until two minutes before it expires (or half its life, if that is later),
 * and is fetched anew whenever the server rejects it.
 */
@FunctionalInterface
public interface PasswordSupplier {
  /**
   * Fetches the current password. The message of a {@link CacheException} is logged; of any other
   * exception, only its class.
   */
  Password get() throws Exception;

  /**
   * A password or token.
   *
   * @param secret the password itself
   * @param expiresAt when it stops working; {@link Instant#MAX} if that is unknown
   */
  record Password(String secret, Instant expiresAt) {
    /** Checks that neither part is null. */
    public Password {
      requireNonNull(secret, "secret");
      requireNonNull(expiresAt, "expiresAt");
    }

    /** Describes the password without revealing it. */
    @Override
    public String toString() {
      return "Password[expiresAt=" + expiresAt + "]";
    }
  }
}
