package org.pgjcache;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CuckooFilterTest {
  @ParameterizedTest
  @CsvSource({"1,0.5", "100,0.01", "100000,0.01", "100000,0.0001", "1000,0.000000002"})
  void holdsItsCapacityWithinItsFalsePositiveRate(int capacity, double rate) {
    var filter = new CuckooFilter(capacity, rate);
    assertThat(IntStream.range(0, capacity).allMatch(i -> filter.add("in" + i))).isTrue();
    assertThat(IntStream.range(0, capacity).allMatch(i -> filter.mightContain("in" + i))).isTrue();
    assertThat(filter.count()).isEqualTo(capacity);
    assertThat(
            IntStream.range(0, 500_000).filter(i -> filter.mightContain("out" + i)).count()
                / 500_000.0)
        .isLessThanOrEqualTo(rate);
  }

  @Test
  void fullFilterSaysSoAndForgetsNothing() {
    var filter = new CuckooFilter(1000, 0.0001);
    List<String> added =
        IntStream.range(0, 3000).mapToObj(i -> "k" + i).filter(filter::add).toList();
    assertThat(added).hasSizeBetween(1000, 1200).allMatch(filter::mightContain);
    assertThat(filter.loadFactor()).isBetween(0.9, 1.0);
    assertThatThrownBy(() -> IntStream.range(0, 3000).forEach(i -> filter.testAndAdd("more" + i)))
        .hasMessageContaining("full");
  }

  @Test
  void countsOccurrencesAndRemovesOneAtATime() {
    var filter = new CuckooFilter(100, 0.001);
    assertThat(
            List.of(
                filter.testAndAdd("é"), filter.testAndAdd("é".getBytes(UTF_8)), filter.add("é")))
        .containsExactly(false, true, true);
    assertThat(
            List.of(
                filter.remove("é"),
                filter.mightContain("é"),
                filter.remove("é"),
                filter.remove("é")))
        .containsExactly(true, true, true, false);
    filter.add("other");
    filter.clear();
    assertThat(filter.count()).isZero();
    assertThat(filter.mightContain("other")).isFalse();
  }

  @Test
  void readerNeverMissesAnItemThatWritersAreMoving() {
    var filter = new CuckooFilter(200, 0.001);
    IntStream.range(0, 200).forEach(i -> filter.add("k" + i));
    var churn =
        CompletableFuture.runAsync(
            () -> IntStream.range(0, 20_000).forEach(i -> filter.add("more" + i)));
    while (!churn.isDone()) {
      assertThat(IntStream.range(0, 200).allMatch(i -> filter.mightContain("k" + i))).isTrue();
    }
  }

  @Test
  void badArgumentsAreNamed() {
    assertThatThrownBy(() -> new CuckooFilter(0, 0.1)).hasMessageContaining("capacity");
    assertThatThrownBy(() -> new CuckooFilter(1, Double.NaN))
        .hasMessageContaining("falsePositiveRate");
  }
}
