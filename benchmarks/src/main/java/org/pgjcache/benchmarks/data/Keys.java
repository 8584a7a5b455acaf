package org.pgjcache.benchmarks.data;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A fixed set of keys. */
public final class Keys {
  public final String[] names;

  public Keys(String prefix, int count) {
    names = IntStream.range(0, count).mapToObj(i -> prefix + i).toArray(String[]::new);
  }

  public String even() {
    return names[ThreadLocalRandom.current().nextInt(names.length)];
  }

  /** Returns all the keys, so many at a time. */
  public Stream<List<String>> batches(int size) {
    return IntStream.iterate(0, from -> from < names.length, from -> from + size)
        .mapToObj(from -> Arrays.asList(names).subList(from, Math.min(names.length, from + size)));
  }

  public List<String> run(int length) {
    int first = ThreadLocalRandom.current().nextInt(names.length - length + 1);
    return Arrays.asList(names).subList(first, first + length);
  }

  /** Returns bytes that do not compress. */
  public static byte[] value(int size) {
    var value = new byte[size];
    new Random(size).nextBytes(value);
    return value;
  }
}
