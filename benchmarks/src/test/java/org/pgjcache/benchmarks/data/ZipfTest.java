package org.pgjcache.benchmarks.data;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ZipfTest {
  @Test
  void ranksAreDrawnAsOftenAsTheLawSaysDownToTheTail() {
    int draws = 2_000_000;
    var zipf = new Zipf(50_000, 1.21);
    var random = new Random(1);
    var counts = new int[50_000];
    IntStream.range(0, draws).forEach(draw -> counts[zipf.next(random)]++);

    for (int[] range : new int[][] {{0, 1}, {1, 2}, {9, 10}, {100, 1000}, {25_000, 50_000}}) {
      assertThat((double) Arrays.stream(counts, range[0], range[1]).sum() / draws)
          .isCloseTo(weight(range[0], range[1]) / weight(0, 50_000), withinPercentage(3));
    }
  }

  private static double weight(int from, int to) {
    return IntStream.range(from, to).mapToDouble(rank -> Math.pow(rank + 1, -1.21)).sum();
  }
}
