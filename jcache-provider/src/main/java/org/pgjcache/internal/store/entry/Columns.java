package org.pgjcache.internal.store.entry;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MICROSECONDS;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.pgjcache.internal.codec.key.Key;

/** Lays keys and entries out as the parallel arrays that the SQL takes. */
public final class Columns {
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
    var values = new byte[entries.get(0).value() == null ? 0 : entries.size()][];
    Arrays.setAll(values, i -> requireNonNull(entries.get(i).value()));
    return values;
  }

  public static String hashes(List<Key> keys) {
    var hashes = new StringBuilder(keys.size() * 16);
    for (Key key : keys) {
      hashes.append(HexFormat.of().toHexDigits(key.hash()));
    }
    return hashes.toString();
  }

  public static Key key(ResultSet row, int textColumn) throws SQLException {
    byte[] data = row.getBytes(textColumn + 1);
    Key key = Key.of(row.getString(textColumn));
    return data == null ? key : key.withData(data);
  }

  /** Reads the microseconds that an entry has left, where null means all of them. */
  static long remaining(ResultSet row, int column) throws SQLException {
    long micros = row.getLong(column);
    return row.wasNull() ? Row.ETERNAL : micros;
  }

  static long ttl(Expiry expiry) {
    return expiry instanceof Expiry.After after
        ? MICROSECONDS.convert(after.timeToLive())
        : expiry instanceof Expiry.Keep ? -2 : -1;
  }

  static long deadline(Expiry expiry) {
    return expiry instanceof Expiry.At at ? at.epochMicros() : 0;
  }
}
