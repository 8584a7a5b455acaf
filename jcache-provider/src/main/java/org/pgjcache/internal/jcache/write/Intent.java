package org.pgjcache.internal.jcache.write;

import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.jcache.integration.ExpiryRule;
import org.pgjcache.internal.store.entry.Change.Action;
import org.pgjcache.internal.store.entry.Change.Condition;
import org.pgjcache.internal.store.entry.Expiry;

/**
 * A write as the caller means it, before the expiry policy and the cache writer have had their say.
 *
 * @param lifetime what overrides the expiry policy
 * @param looks whether the caller learns what was there, which counts as a hit or a miss
 */
public record Intent<V>(
    Action action,
    Condition condition,
    @Nullable V expected,
    @Nullable Expiry lifetime,
    long delta,
    boolean looks) {
  public static <V> Intent<V> put() {
    return new Intent<>(Action.STORE, Condition.ANY, null, null, 0, false);
  }

  public static <V> Intent<V> remove() {
    return new Intent<>(Action.DELETE, Condition.ANY, null, null, 0, false);
  }

  public static <V> Intent<V> add(long delta) {
    return new Intent<>(Action.INCREMENT, Condition.ANY, null, null, delta, true);
  }

  public static <V> Intent<V> retime(Expiry lifetime) {
    return new Intent<>(Action.RETIME, Condition.PRESENT, null, lifetime, 0, false);
  }

  public Intent<V> ifAbsent() {
    return new Intent<>(action, Condition.ABSENT, null, lifetime, delta, true);
  }

  public Intent<V> ifPresent() {
    return new Intent<>(action, Condition.PRESENT, null, lifetime, delta, true);
  }

  public Intent<V> ifEqualTo(V value) {
    return new Intent<>(action, Condition.EQUAL, value, lifetime, delta, true);
  }

  public Intent<V> looking() {
    return new Intent<>(action, condition, expected, lifetime, delta, true);
  }

  public Intent<V> lasting(Expiry expiry) {
    return new Intent<>(action, condition, expected, expiry, delta, looks);
  }

  /** Returns whether the condition holds of this value, where null is none. */
  boolean accepts(@Nullable V current) {
    return switch (condition) {
      case ABSENT -> current == null;
      case PRESENT -> current != null;
      case EQUAL -> Objects.deepEquals(expected, current);
      default -> true;
    };
  }

  public Expiry onCreate(ExpiryRule rule) {
    return lifetime != null ? lifetime : action.stores() ? rule.onCreate() : Expiry.KEEP;
  }

  /** A counter's own time to live is for its creation only. */
  public Expiry onUpdate(ExpiryRule rule) {
    return lifetime != null
        ? (action == Action.INCREMENT ? Expiry.KEEP : lifetime)
        : action.stores() ? rule.onUpdate() : Expiry.KEEP;
  }
}
