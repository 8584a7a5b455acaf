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
 * @param guessedFrom the caller's key, if the text rests on a guess about its {@code equals}. An
 *     entry of the same text may then be another key's.
 */
@SuppressWarnings("ArrayRecordComponent")
public record Key(String text, long hash, byte[] data, @Nullable Object guessedFrom)
    implements Comparable<Key> {
  private static final byte[] NO_DATA = {};

  public static Key of(String text) {
    return new Key(text, Hashes.of(text), NO_DATA, null);
  }

  public Key withData(byte[] newData) {
    return new Key(text, hash, newData, guessedFrom);
  }

  Key asGuessFrom(Object key) {
    return new Key(text, hash, data, key);
  }

  public boolean isGuess() {
    return guessedFrom != null;
  }

  /** Returns whether two keys of one text may stand for the same entry. */
  public boolean agreesWith(Key other) {
    return guessedFrom == null
        || other.guessedFrom == null
        || Probe.areEqual(guessedFrom, other.guessedFrom);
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
