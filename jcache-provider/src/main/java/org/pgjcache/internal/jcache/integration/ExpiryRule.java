package org.pgjcache.internal.jcache.integration;

import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import javax.cache.expiry.AccessedExpiryPolicy;
import javax.cache.expiry.CreatedExpiryPolicy;
import javax.cache.expiry.EternalExpiryPolicy;
import javax.cache.expiry.ExpiryPolicy;
import javax.cache.expiry.ModifiedExpiryPolicy;
import javax.cache.expiry.TouchedExpiryPolicy;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.store.entry.Expiry;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The cache's expiry policy, or else its {@code time-to-live}, in the store's terms. */
public final class ExpiryRule {
  private static final Logger LOG = LoggerFactory.getLogger(ExpiryRule.class);
  private static final Set<Class<?>> CONSTANT =
      Set.of(
          EternalExpiryPolicy.class,
          CreatedExpiryPolicy.class,
          AccessedExpiryPolicy.class,
          ModifiedExpiryPolicy.class,
          TouchedExpiryPolicy.class);

  private final CacheSettings cache;
  private final boolean constant;
  private final Supplier<Expiry> created;
  private final Supplier<Expiry> updated;
  private final Supplier<Expiry> accessed;

  public ExpiryRule(CacheSettings cache, ExpiryPolicy policy) {
    this.cache = cache;
    this.constant = CONSTANT.contains(policy.getClass());
    Optional<Supplier<Expiry>> timeToLive =
        cache
            .timeToLive()
            .filter(given -> policy instanceof EternalExpiryPolicy)
            .map(Expiry::after)
            .map(expiry -> () -> expiry);
    this.created = timeToLive.orElseGet(() -> from(policy::getExpiryForCreation, Expiry.NEVER));
    this.updated = timeToLive.orElseGet(() -> from(policy::getExpiryForUpdate, Expiry.KEEP));
    this.accessed = from(policy::getExpiryForAccess, Expiry.KEEP);
  }

  /**
   * Returns whether both answers can be had beforehand. Any other policy is asked only about what
   * did happen.
   */
  public boolean isConstant() {
    return constant;
  }

  public Expiry onCreate() {
    return created.get();
  }

  public Expiry onUpdate() {
    return updated.get();
  }

  public Expiry onAccess() {
    return accessed.get();
  }

  private Supplier<Expiry> from(
      Supplier<javax.cache.expiry.@Nullable Duration> policy, Expiry otherwise) {
    if (!constant) {
      return () -> ask(policy, otherwise);
    }
    Expiry always = ask(policy, otherwise);
    return () -> always;
  }

  private Expiry ask(Supplier<javax.cache.expiry.@Nullable Duration> policy, Expiry otherwise) {
    try {
      javax.cache.expiry.Duration duration = policy.get();
      return duration == null
          ? otherwise
          : duration.isEternal()
              ? Expiry.NEVER
              : Expiry.after(
                  Duration.ofMillis(duration.getTimeUnit().toMillis(duration.getDurationAmount())));
    } catch (RuntimeException e) {
      LOG.warn(cache.say("the expiry policy failed, so the default applies"), e);
      return otherwise;
    }
  }
}
