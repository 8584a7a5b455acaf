package org.pgjcache.internal.store.entry;

import java.util.ArrayList;
import java.util.List;
import org.pgjcache.internal.codec.key.Key;

/**
 * One key's part in a {@link Change}. Writes that differ only in these can share a statement.
 *
 * @param token as in the change
 * @param operand as in the change
 */
public record KeyWrite(EncodedEntry entry, long token, long operand) {
  /** Returns the parts of a change that treats all its keys alike. */
  public static List<KeyWrite> of(Change change, List<EncodedEntry> entries) {
    var writes = new ArrayList<KeyWrite>(entries.size());
    entries.forEach(entry -> writes.add(new KeyWrite(entry, change.token(), change.operand())));
    return writes;
  }

  public Key key() {
    return entry.key();
  }
}
