package org.pgjcache.internal.codec;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Map;
import java.util.Random;
import org.pgjcache.internal.codec.format.Envelope;
import org.pgjcache.internal.codec.format.UndecodableException;
import org.pgjcache.internal.codec.value.ValueCodec;
import org.pgjcache.testkit.Jvm;

/** Runs in a JVM that exits at the first OutOfMemoryError, caught or not. */
public final class DecoderFuzzer {
  private static final ValueCodec<Object> CODEC =
      Codecs.with(Map.of("compression-threshold", "none"));

  private DecoderFuzzer() {}

  public static void main(String[] arguments) throws IOException {
    Jvm.serve(
        words ->
            switch (words.get(0)) {
              case "filtered" ->
                  isMiss(HexFormat.of().parseHex(words.get(1)))
                      && !isMiss(CODEC.encode(Codecs.KEY, new Samples.Point(1, "a")));
              case "bomb" -> isMiss(bomb());
              default -> fuzz();
            });
  }

  /** A well-formed block that claims to inflate to 99 MB. */
  private static byte[] bomb() {
    byte[] stored = Codecs.with(Map.of()).encode(Codecs.KEY, new byte[1 << 20]);
    ByteBuffer.wrap(stored).putInt(Envelope.HEADER, 99 << 20);
    byte[] resealed = Envelope.seal(stored, stored.length, Long.MAX_VALUE);
    resealed[0] = Envelope.COMPRESSED;
    return resealed;
  }

  /**
   * Damaged bytes must be a miss. With the checksum mended they may be some value, but nothing
   * worse.
   */
  private static int fuzz() {
    var random = new Random(7);
    int misses = 0;
    for (Object sample : Samples.all().filter(one -> !(one instanceof Samples.Node)).toList()) {
      byte[] intact = CODEC.encode(Codecs.KEY, sample);
      for (int round = 0; round < 500; round++) {
        byte[] damaged =
            Arrays.copyOf(
                intact, random.nextInt(4) == 0 ? random.nextInt(intact.length + 3) : intact.length);
        for (int hits = random.nextInt(3); hits >= 0 && damaged.length > 0; hits--) {
          int at = random.nextInt(Math.min(damaged.length, 400));
          Arrays.fill(
              damaged,
              at,
              Math.min(damaged.length, at + 1 + random.nextInt(4)),
              (byte)
                  (random.nextBoolean() ? random.nextInt() : random.nextBoolean() ? 0xFF : 0x7F));
        }
        if (!Arrays.equals(damaged, intact) && !isMiss(damaged)) {
          throw new AssertionError("damage went unnoticed in " + sample);
        }
        if (damaged.length > Envelope.HEADER
            && isMiss(Envelope.seal(damaged, damaged.length, Long.MAX_VALUE))) {
          misses++;
        }
      }
    }
    return misses;
  }

  private static boolean isMiss(byte[] stored) {
    try {
      CODEC.decode(Codecs.KEY, stored);
      return false;
    } catch (UndecodableException e) {
      return true;
    }
  }
}
