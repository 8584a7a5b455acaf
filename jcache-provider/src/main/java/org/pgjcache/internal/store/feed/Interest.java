package org.pgjcache.internal.store.feed;

/**
 * What a node wants to hear about a namespace.
 *
 * @param copies which of the keys that it holds change
 * @param strong and writers wait until it has heard
 * @param filters which of all the keys change, or are filled
 * @param listens events, with their values
 * @param synchronous and writers wait until it has delivered them
 */
public record Interest(
    boolean copies, boolean strong, boolean filters, boolean listens, boolean synchronous) {
  public static final Interest NONE = new Interest(false, false, false, false, false);
  public static final Interest EVENTUAL_COPIES = new Interest(true, false, false, false, false);
  public static final Interest STRONG_COPIES = new Interest(true, true, false, false, false);
  public static final Interest FILTER = new Interest(true, true, true, false, false);
  public static final Interest EVENTS = new Interest(false, false, false, true, false);
  public static final Interest SYNCHRONOUS_EVENTS = new Interest(false, false, false, true, true);

  public Interest and(Interest other) {
    return new Interest(
        copies || other.copies,
        strong || other.strong,
        filters || other.filters,
        listens || other.listens,
        synchronous || other.synchronous);
  }
}
