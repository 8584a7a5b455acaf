package org.pgjcache.testkit;

import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/**
 * Numbers in memory that several JVMs share: for each key, the version of the last write that has
 * returned.
 */
final class Ledger {
  private static final VarHandle LONGS =
      MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.nativeOrder());

  private final ByteBuffer memory;

  Ledger(Path file, int keys) throws IOException {
    try (FileChannel channel =
        FileChannel.open(file, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
      memory = channel.map(FileChannel.MapMode.READ_WRITE, 0, (long) keys * Long.BYTES);
    }
  }

  long get(int key) {
    return (long) LONGS.getVolatile(memory, key * Long.BYTES);
  }

  void set(int key, long version) {
    LONGS.setVolatile(memory, key * Long.BYTES, version);
  }
}
