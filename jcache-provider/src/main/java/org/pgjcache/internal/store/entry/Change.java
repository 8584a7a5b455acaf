package org.pgjcache.internal.store.entry;

import java.util.EnumSet;
import java.util.Locale;
import java.util.Set;

/**
 * What to do to each key of a write. {@link WriteStatement} says which SQL function defines each
 * action.
 *
 * @param expected the bytes that {@link Condition#EQUAL} compares with
 * @param operand what an increment adds, how many microseconds a claim lasts, or when the work
 *     behind an offer or lock began
 * @param token the claim that is taken or held, a lock's holder, or 0
 */
@SuppressWarnings("ArrayRecordComponent")
public record Change(
    Action action,
    Condition condition,
    Expiry onCreate,
    Expiry onUpdate,
    byte[] expected,
    long operand,
    long token,
    Set<Option> options,
    Tags tags) {
  private static final byte[] NOTHING = {};

  /** What happens to the entry. */
  public enum Action {
    STORE,
    FILL,
    INCREMENT,
    DELETE,
    RETIME,
    TOUCH,
    CLAIM,
    RELEASE,
    OFFER,
    /** These two are for the entries of a region, and for marks. */
    LOCK,
    UNLOCK,
    /** These do the same for a cache's own keys. */
    GUARD,
    UNGUARD,
    EVICT;

    /** Returns whether this may bring a key into being. */
    public boolean stores() {
      return this == STORE || this == FILL || this == INCREMENT;
    }

    /**
     * Returns whether doing this twice does no harm. At worst an offer or unlock leaves no value.
     */
    boolean isRepeatable() {
      return !stores() && this != DELETE && this != RETIME;
    }
  }

  /** What must hold of the entry. */
  public enum Condition {
    ANY,
    ABSENT,
    PRESENT,
    EQUAL,
    EXPIRED,
    CLAIMED;

    final String inSql = name().toLowerCase(Locale.ROOT);
  }

  /** What else is asked for. */
  public enum Option {
    /** Results carry the values that were there before. */
    RETURN_OLD,
    /** The keys are reported as busy if any listener would hear of the write. */
    ONLY_IF_UNHEARD,
    /** What is offered may be the value of a change rather than a load. */
    MAY_WRITE,
    /** What is locked or unlocked are marks. */
    OF_MARKS,
    /**
     * A key to be deleted is busy while a longer transaction is writing it. If claimed, it expires.
     */
    IMPATIENT,
    /** No listener hears of it. */
    SILENT,
    /** The caller tells this node's listeners, unless a result says that its events were queued. */
    TELLS_OWN_LISTENERS
  }

  public static Change of(Action action, Condition condition) {
    return new Change(
        action, condition, Expiry.NEVER, Expiry.KEEP, NOTHING, 0, 0, Set.of(), Tags.NONE);
  }

  public Change expiring(Expiry created, Expiry updated) {
    return new Change(action, condition, created, updated, expected, operand, token, options, tags);
  }

  public Change ifEqualTo(byte[] bytes) {
    return new Change(
        action, Condition.EQUAL, onCreate, onUpdate, bytes, operand, token, options, tags);
  }

  public Change by(long amount) {
    return new Change(
        action, condition, onCreate, onUpdate, expected, amount, token, options, tags);
  }

  public Change underClaim(long claim) {
    return new Change(
        action,
        action == Action.CLAIM ? condition : Condition.CLAIMED,
        onCreate,
        onUpdate,
        expected,
        operand,
        claim,
        options,
        tags);
  }

  public Change heldBy(long holder) {
    return new Change(
        action, condition, onCreate, onUpdate, expected, operand, holder, options, tags);
  }

  public Change with(Option option) {
    Set<Option> more = EnumSet.of(option);
    more.addAll(options);
    return new Change(action, condition, onCreate, onUpdate, expected, operand, token, more, tags);
  }

  /** Has the values that this stores or claims keys for, if any, get these tags. */
  public Change tagged(Tags given) {
    return given.isEmpty()
            || !tags.isEmpty()
            || !(action.stores()
                || action == Action.CLAIM
                || action == Action.OFFER
                || action == Action.UNGUARD)
        ? this
        : new Change(
            action, condition, onCreate, onUpdate, expected, operand, token, options, given);
  }

  /** Leaves out what each {@link KeyWrite} says for itself. */
  Change forAnyKey() {
    return new Change(action, condition, onCreate, onUpdate, expected, 0, 0, options, tags);
  }

  /**
   * Returns how many keys a statement may have. These take a place in the server's lock table for
   * each.
   */
  public int mostKeys() {
    return action == Action.OFFER || (action == Action.CLAIM && token > 0)
        ? 128
        : Batches.MOST_KEYS;
  }

  public boolean has(Option option) {
    return options.contains(option);
  }
}
