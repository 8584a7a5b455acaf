package org.pgjcache.internal.codec.format;

import com.esotericsoftware.kryo.io.Input;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.CRC32C;
import net.jpountz.lz4.LZ4Exception;
import net.jpountz.lz4.LZ4Factory;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.config.Setting;

/**
 * The header of a stored value: a tag for the format, a checksum, and the length before
 * compression. No tag is a byte that UTF-8 can hold, so text and JSON codecs never mistake these
 * values for theirs.
 */
public final class Envelope {
  /** Then a CRC-32C of the rest, and Kryo's bytes. */
  static final byte PLAIN = (byte) 0xF5;

  /** Then a CRC-32C of the rest, the length of Kryo's bytes, and those as an LZ4 block. */
  public static final byte COMPRESSED = (byte) 0xF6;

  /** Then a long and its complement. SQL can add to it; see {@code increment.sql}. */
  static final byte COUNTER = (byte) 0xF7;

  /** Then the fields that {@code Encryption} describes. */
  public static final byte ENCRYPTED = (byte) 0xF8;

  public static final int HEADER = 5;

  private static final int COUNTER_LENGTH = 17;

  /** The bounds-checked Java code: no native library, and safe on hostile input. */
  private static final LZ4Factory LZ4 = LZ4Factory.safeInstance();

  private Envelope() {}

  static byte[] counter(long value) {
    return ByteBuffer.allocate(COUNTER_LENGTH).put(COUNTER).putLong(value).putLong(~value).array();
  }

  static long readCounter(byte[] stored) throws UndecodableException {
    ByteBuffer bytes = ByteBuffer.wrap(stored);
    if (stored.length != COUNTER_LENGTH || bytes.getLong(1) != ~bytes.getLong(9)) {
      throw new UndecodableException("the counter is corrupt");
    }
    return bytes.getLong(1);
  }

  /** Seals a buffer whose payload starts at {@link #HEADER}. */
  public static byte[] seal(byte[] buffer, int end, long compressionThreshold) {
    int length = end - HEADER;
    if (length >= compressionThreshold) {
      var packed =
          new byte[HEADER + Integer.BYTES + LZ4.fastCompressor().maxCompressedLength(length)];
      int packedLength =
          LZ4.fastCompressor().compress(buffer, HEADER, length, packed, HEADER + Integer.BYTES);
      // A small gain would not repay decompressing on every read.
      if (packedLength + Integer.BYTES < length - length / 8) {
        ByteBuffer.wrap(packed).putInt(HEADER, length);
        return stamp(COMPRESSED, Arrays.copyOf(packed, HEADER + Integer.BYTES + packedLength));
      }
    }
    return stamp(PLAIN, Arrays.copyOf(buffer, end));
  }

  /** Returns the verified payload. */
  static Input open(byte[] stored, int limit) throws UndecodableException {
    if (stored.length <= HEADER || (stored[0] != PLAIN && stored[0] != COMPRESSED)) {
      throw new UndecodableException("the value is in another format");
    }
    if (ByteBuffer.wrap(stored).getInt(1) != checksum(stored)) {
      throw new UndecodableException("the value's checksum is wrong");
    }
    if (stored[0] == PLAIN) {
      return new Input(stored, HEADER, stored.length - HEADER);
    }
    int length = inflatedLength(stored);
    if (length > limit) {
      throw new UndecodableException(
          "the value inflates to "
              + Messages.size(length)
              + ", over "
              + Setting.MAX_VALUE_SIZE
              + " or a quarter of the heap");
    }
    var payload = new byte[length];
    int start = HEADER + Integer.BYTES;
    try {
      return new Input(
          payload,
          0,
          LZ4.safeDecompressor().decompress(stored, start, stored.length - start, payload, 0));
    } catch (LZ4Exception e) {
      throw new UndecodableException("the value does not decompress", e);
    }
  }

  /** Returns the size that the header claims the value has once unpacked. */
  public static int inflatedLength(byte[] stored) {
    boolean declared =
        stored.length > HEADER + Integer.BYTES
            && (stored[0] == COMPRESSED || stored[0] == ENCRYPTED);
    return Math.max(stored.length, declared ? ByteBuffer.wrap(stored).getInt(HEADER) : 0);
  }

  private static byte[] stamp(byte tag, byte[] stored) {
    stored[0] = tag;
    return ByteBuffer.wrap(stored).putInt(1, checksum(stored)).array();
  }

  private static int checksum(byte[] stored) {
    var crc = new CRC32C();
    crc.update(stored, HEADER, stored.length - HEADER);
    return (int) crc.getValue();
  }
}
