package org.pgjcache.benchmarks;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;

/** A fixed set of keys, drawn evenly or by Zipf's law. */
final class Keys {
  private static final int DRAWS = 1 << 18;

  final String[] names;
  private final int[] skewed = new int[DRAWS];

  Keys(String prefix, int count) {
    names = IntStream.range(0, count).mapToObj(i -> prefix + i).toArray(String[]::new);
    double[] cumulative =
        IntStream.range(0, count).mapToDouble(rank -> Math.pow(rank + 1.0, -0.99)).toArray();
    Arrays.parallelPrefix(cumulative, Double::sum);
    var random = new Random(1);
    Arrays.setAll(
        skewed,
        i ->
            Math.min(
                count - 1,
                Math.abs(
                    Arrays.binarySearch(cumulative, random.nextDouble() * cumulative[count - 1])
                        + 1)));
  }

  String even() {
    return names[ThreadLocalRandom.current().nextInt(names.length)];
  }

  int zipfRank() {
    return skewed[ThreadLocalRandom.current().nextInt(DRAWS)];
  }

  String zipf() {
    return names[zipfRank()];
  }

  List<String> run(int length) {
    int first = ThreadLocalRandom.current().nextInt(names.length - length + 1);
    return Arrays.asList(names).subList(first, first + length);
  }

  /** Returns bytes that do not compress. */
  static byte[] value(int size) {
    var value = new byte[size];
    new Random(size).nextBytes(value);
    return value;
  }
}
