package org.pgjcache.benchmarks.data;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/**
 * Draws ranks by Zipf's law, in constant time, by Walker's alias method. Every rank can be drawn,
 * however long the tail.
 */
public final class Zipf {
  /** The exponent of the cases that name none. */
  public static final double USUAL = 0.99;

  /** The chance that a slot gives its own rank, and not its alias. */
  private final float[] own;

  private final int[] alias;

  /** Prepares to draw from 0 to {@code count - 1}, of which 0 is the most frequent. */
  public Zipf(int count, double exponent) {
    double[] weights =
        IntStream.range(0, count).mapToDouble(rank -> Math.pow(rank + 1.0, -exponent)).toArray();
    double mean = Arrays.stream(weights).sum() / count;
    own = new float[count];
    alias = IntStream.range(0, count).toArray();
    var light = new ArrayDeque<Integer>();
    var heavy = new ArrayDeque<Integer>();
    for (int rank = 0; rank < count; rank++) {
      (weights[rank] < mean ? light : heavy).push(rank);
    }
    while (!light.isEmpty() && !heavy.isEmpty()) {
      int slot = light.pop();
      int donor = heavy.pop();
      own[slot] = (float) (weights[slot] / mean);
      alias[slot] = donor;
      weights[donor] -= mean - weights[slot];
      (weights[donor] < mean ? light : heavy).push(donor);
    }
  }

  public int next() {
    return next(ThreadLocalRandom.current());
  }

  int next(RandomGenerator random) {
    int slot = random.nextInt(own.length);
    return random.nextFloat() < own[slot] ? slot : alias[slot];
  }
}
