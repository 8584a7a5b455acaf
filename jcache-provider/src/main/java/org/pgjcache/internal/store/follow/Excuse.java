package org.pgjcache.internal.store.follow;

import java.util.Map;
import org.pgjcache.internal.base.Hashes;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.config.TableName;

/**
 * Which evictions a transaction sees to itself, through the locks that it holds.
 *
 * @param rows for each subject, how many of its rows in the log the transaction knows of
 * @param until when its first lock lapses; a later reader cannot tell that they lasted to the
 *     commit
 */
public record Excuse(Map<Long, Integer> rows, long until) {
  /** Returns the subject of a key that will be left empty, whatever has changed. */
  public static long subject(String namespace, Key key) {
    return Hashes.scramble(Hashes.of(namespace)) ^ key.hash();
  }

  /** Returns the subject of a key's rows in one table. */
  public static long subject(String namespace, Key key, TableName table) {
    return Hashes.scramble(subject(namespace, key)) ^ Hashes.of(table.name());
  }
}
