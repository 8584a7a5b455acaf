package org.pgjcache.internal.store.feed;

import java.util.Arrays;
import java.util.HexFormat;

/**
 * One notification to a node.
 *
 * @param ticket what to acknowledge: a receipt if negative, a ticket to list in the node's row if
 *     positive, or 0
 * @param subject the subscription that it is about, or the number of a heartbeat
 */
@SuppressWarnings("ArrayRecordComponent")
public record Notification(long ticket, long subject, Kind kind, long[] hashes) {
  /** What happened. */
  public enum Kind {
    WRITTEN,
    REMOVED,
    EVENTS,
    HEARTBEAT,
    PROBE,
    FLUSH
  }

  /** Reads a payload. One that is not understood means that anything may have changed. */
  static Notification parse(String payload) {
    try {
      String[] parts = payload.split(" ", 4);
      Kind kind =
          switch (parts[2]) {
            case "w" -> Kind.WRITTEN;
            case "r" -> Kind.REMOVED;
            case "m" -> Kind.EVENTS;
            case "h" -> Kind.HEARTBEAT;
            case "p" -> Kind.PROBE;
            default -> Kind.FLUSH;
          };
      var hashes = new long[parts[3].length() / 16];
      Arrays.setAll(hashes, i -> HexFormat.fromHexDigitsToLong(parts[3], i * 16, i * 16 + 16));
      return new Notification(Long.parseLong(parts[0]), Long.parseLong(parts[1]), kind, hashes);
    } catch (IllegalArgumentException | IndexOutOfBoundsException malformed) {
      return new Notification(0, 0, Kind.FLUSH, new long[0]);
    }
  }
}
