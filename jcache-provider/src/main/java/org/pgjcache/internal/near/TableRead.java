package org.pgjcache.internal.near;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.near.LocalCopies.Standing;
import org.pgjcache.internal.store.connection.Session;
import org.pgjcache.internal.store.entry.EntryReader;
import org.pgjcache.internal.store.entry.EntryReader.Found;
import org.pgjcache.internal.store.entry.EntryReader.Request;
import org.pgjcache.internal.store.entry.Row;

/** One read of the table, from before its statement until copies are kept of what it found. */
public final class TableRead {
  private final @Nullable LocalCopies copies;
  private final @Nullable HeardTags tags;
  private final List<Request> requests;
  private final List<Standing> standings;
  private final long asked = System.nanoTime();

  TableRead(@Nullable LocalCopies copies, List<Key> keys, @Nullable HeardTags tags) {
    this.copies = copies;
    this.tags = tags;
    requests = new ArrayList<>(keys.size());
    standings = new ArrayList<>(copies == null ? 0 : keys.size());
    for (Key key : keys) {
      int holding = 0;
      if (copies != null) {
        Standing standing = copies.beforeRead(key);
        standings.add(standing);
        holding = standing.isNew() ? standing.holding() : 0;
      }
      requests.add(new Request(key, holding));
    }
  }

  /** Returns a read that keeps nothing. */
  public static TableRead withoutCopies(List<Key> keys) {
    return new TableRead(null, keys, null);
  }

  /** Runs the statement, and returns the rows that it found. A failure leaves no holding behind. */
  public Found run(EntryReader reader, Session session) {
    try {
      return reader.find(session, copies == null ? 0 : copies.incarnation, requests);
    } catch (RuntimeException | Error e) {
      for (int place = 0; copies != null && place < requests.size(); place++) {
        copies.abandon(requests.get(place).key(), standings.get(place));
      }
      throw e;
    }
  }

  /** Returns copies of the rows that are wanted, and keeps those that it may. */
  public Map<Key, Copy> keep(Found found, Predicate<Row> wanted) {
    var kept = new HashMap<Key, Copy>();
    var versions = new HashMap<Key, Integer>();
    for (Row row : found.rows()) {
      if (wanted.test(row)) {
        kept.put(
            row.key(),
            new Copy(
                row,
                asked,
                copies == null || tags == null || row.tags().isEmpty()
                    ? null
                    : tags.checkFor(row.tags(), asked)));
        if (copies != null) {
          versions.put(row.key(), row.version());
        }
      }
    }
    for (int place = 0; copies != null && place < requests.size(); place++) {
      Request request = requests.get(place);
      Key key = request.key();
      copies.fill(
          key,
          standings.get(place),
          kept.get(key),
          versions.getOrDefault(key, Sightings.ABSENT),
          found.holdings().contains(request.holding()));
    }
    return kept;
  }
}
