package org.pgjcache.internal.codec.value;

import java.util.Arrays;
import java.util.HexFormat;

/** What a framework caches for a null, whatever the cache's type and codec. */
public enum Nothing {
  VALUE;

  /** Long, and no text, so that a codec has no cause to give the same. */
  private static final byte[] STORED = HexFormat.of().parseHex("f96e756c6c9d41c07be25a3386f10cd7");

  static byte[] stored() {
    return STORED.clone();
  }

  static boolean isStoredAs(byte[] bytes) {
    return Arrays.equals(STORED, bytes);
  }
}
