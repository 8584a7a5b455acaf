package org.pgjcache;

/**
 * What one call did to one key. Times are {@link System#nanoTime}, which all JVMs on a machine
 * share.
 *
 * @param value unique to the write that stored it, or {@link #ABSENT}
 * @param call the node and the method, for whoever reads a failure
 */
record Access(Kind kind, int key, long value, long start, long end, String call) {
  static final long ABSENT = 0;

  /** The end of a write that threw, which may take effect at any later time. */
  static final long NEVER = Long.MAX_VALUE;

  enum Kind {
    READ,
    WRITE,
    /** May not have been stored, so it outdates nothing. Later writes do outdate it. */
    LOAD
  }

  static Access parse(String text) {
    String[] fields = text.split(",", -1);
    return new Access(
        Kind.valueOf(fields[0]),
        Integer.parseInt(fields[1]),
        Long.parseLong(fields[2]),
        Long.parseLong(fields[3]),
        Long.parseLong(fields[4]),
        fields[5]);
  }

  String format() {
    return kind + "," + key + "," + value + "," + start + "," + end + "," + call;
  }
}
