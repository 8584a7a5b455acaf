package org.pgjcache.internal.base;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/**
 * 64-bit hashes. Nodes tell each other the hashes of changed keys, so {@link #of(String)} is part
 * of the format.
 */
public final class Hashes {
  private static final long GOLDEN_RATIO = 0x9E3779B97F4A7C15L;

  private Hashes() {}

  public static long of(String text) {
    long hash = text.length();
    int next = 0;
    for (; next + 4 <= text.length(); next += 4) {
      hash =
          absorb(
              hash,
              text.charAt(next)
                  | ((long) text.charAt(next + 1) << 16)
                  | ((long) text.charAt(next + 2) << 32)
                  | ((long) text.charAt(next + 3) << 48));
    }
    for (; next < text.length(); next++) {
      hash = absorb(hash, text.charAt(next));
    }
    return scramble(hash);
  }

  public static long of(byte[] bytes) {
    long hash = bytes.length;
    for (byte b : bytes) {
      hash = absorb(hash, b & 0xFF);
    }
    return scramble(hash);
  }

  /** Spreads every bit of the input over the result. */
  public static long scramble(long bits) {
    return absorb(absorb(bits, 0), 0);
  }

  public static byte[] sha256(byte[] bytes) {
    try {
      return MessageDigest.getInstance("SHA-256").digest(bytes);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("Every JVM has SHA-256", e);
    }
  }

  private static long absorb(long hash, long input) {
    long product = ((hash * GOLDEN_RATIO) ^ input) * GOLDEN_RATIO;
    return product ^ (product >>> 32);
  }
}
