package org.pgjcache.internal.store.entry;

import static java.util.concurrent.TimeUnit.MICROSECONDS;

import java.nio.ByteBuffer;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import org.pgjcache.internal.codec.key.Key;

/** Lays keys and entries out as the parallel arrays that the SQL takes, and reads its rows. */
public final class Columns {
  private static final long FARTHEST = Long.MAX_VALUE / 4;

  private Columns() {}

  static String[] texts(List<Key> keys) {
    var texts = new String[keys.size()];
    Arrays.setAll(texts, i -> keys.get(i).text());
    return texts;
  }

  static List<Key> keys(List<EncodedEntry> entries) {
    return entries.size() == 1
        ? List.of(entries.get(0).key())
        : entries.stream().map(EncodedEntry::key).toList();
  }

  static byte[][] keyData(List<EncodedEntry> entries) {
    var data = new byte[entries.size()][];
    Arrays.setAll(data, i -> entries.get(i).key().data());
    return data;
  }

  /** Returns no values at all for a write that stores none. */
  static byte[][] values(List<EncodedEntry> entries) {
    var values = new byte[entries.size()][];
    boolean any = false;
    for (int i = 0; i < values.length; i++) {
      byte[] value = entries.get(i).value();
      if (value != null) {
        values[i] = value;
        any = true;
      }
    }
    return any ? values : new byte[0][];
  }

  public static long[] hashes(List<Key> keys) {
    var hashes = new long[keys.size()];
    Arrays.setAll(hashes, i -> keys.get(i).hash());
    return hashes;
  }

  public static Key key(ResultSet row, int textColumn) throws SQLException {
    byte[] data = row.getBytes(textColumn + 1);
    Key key = Key.of(row.getString(textColumn));
    return data == null ? key : key.withData(data);
  }

  /**
   * Maps the six columns that every query for values starts with. The times come in their binary
   * form, since each operator in a query costs the server more than the sums cost here.
   */
  static Row row(Key key, ResultSet row, Tags tags) throws SQLException {
    byte[] value = row.getBytes(1);
    long expiry = micros(row, 3);
    long updated = micros(row, 5);
    long now = micros(row, 6);
    return new Row(
        key,
        value == null && row.getBoolean(2) ? Row.TOO_LARGE : value,
        expiry == Row.ETERNAL ? Row.ETERNAL : expiry - now,
        row.getLong(4),
        now - updated,
        Long.hashCode(updated),
        tags);
  }

  /** Reads the microseconds that an entry has left, where null means all of them. */
  static long remaining(ResultSet row, int column) throws SQLException {
    long micros = row.getLong(column);
    return row.wasNull() ? Row.ETERNAL : micros;
  }

  /** Writes an expiry as {@code expiry_of.sql} reads it. */
  static long lifetime(Expiry expiry) {
    if (expiry instanceof Expiry.After after) {
      return MICROSECONDS.convert(after.timeToLive());
    }
    return expiry instanceof Expiry.At at
        ? Math.min(-3, -at.epochMicros())
        : expiry instanceof Expiry.Keep ? -2 : -1;
  }

  /** Reads a time as microseconds, kept within bounds at which no difference overflows. */
  private static long micros(ResultSet row, int column) throws SQLException {
    byte[] time = row.getBytes(column);
    return time == null
        ? Row.ETERNAL
        : Math.max(-FARTHEST, Math.min(FARTHEST, ByteBuffer.wrap(time).getLong()));
  }
}
