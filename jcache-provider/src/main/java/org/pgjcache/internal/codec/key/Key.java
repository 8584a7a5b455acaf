package org.pgjcache.internal.codec.key;

import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Hashes;

/**
 * A key as the table knows it.
 *
 * @param text the canonical text, which is the key's identity
 * @param hash what other nodes are told when the entry changes
 * @param data what restores the key object, or nothing if the text does or the key is only looked
 *     up
 */
@SuppressWarnings("ArrayRecordComponent")
public record Key(String text, long hash, byte[] data) implements Comparable<Key> {
  private static final byte[] NO_DATA = {};

  public static Key of(String text) {
    return new Key(text, Hashes.of(text), NO_DATA);
  }

  public Key withData(byte[] newData) {
    return new Key(text, hash, newData);
  }

  /** Orders keys the same way on every node, which is the order they are locked in. */
  @Override
  public int compareTo(Key other) {
    return text.compareTo(other.text);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Key key && text.equals(key.text);
  }

  @Override
  public int hashCode() {
    return (int) hash;
  }
}
