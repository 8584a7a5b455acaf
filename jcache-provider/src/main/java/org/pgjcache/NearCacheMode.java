package org.pgjcache;

/** Whether a node keeps local copies of entries, and how fresh: {@code pgjcache.near-cache}. */
public enum NearCacheMode {
  /**
   * Once a write has returned on any node, this node never returns the older value. The default.
   */
  STRONG,
  /**
   * Writers do not wait for this node. It reads its own writes, and trails others' by at most the
   * lease.
   */
  EVENTUAL,
  /** Every read goes to the table. */
  OFF
}
