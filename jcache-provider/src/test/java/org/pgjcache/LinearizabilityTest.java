package org.pgjcache;

import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Concurrent conditional writes from two nodes must fit some order of one register that respects
 * real time.
 */
class LinearizabilityTest extends DatabaseTest {
  private static final int ABSENT = -1;

  /**
   * A finished call; {@code next} gives the register's next state, or null if the call's result
   * rules this state out.
   */
  private record Call(long start, long end, Function<Integer, Integer> next) {}

  @Test
  void conditionalWritesAndProcessorsAreLinearizable() {
    List<PgCache<Integer, Integer>> nodes = List.of(cache(), cache());
    for (int round = 0; round < 60; round++) {
      int key = round;
      List<Call> history =
          inParallel(
                  4,
                  thread -> {
                    var random = new Random(key * 31L + thread);
                    return Stream.generate(() -> call(nodes.get(thread % 2), key, random))
                        .limit(8)
                        .toList();
                  })
              .stream()
              .flatMap(List::stream)
              .toList();
      assertThat(fits(history, 0, ABSENT, new HashSet<>())).as("round " + round).isTrue();
    }
  }

  @Test
  void checkerRejectsTwoWinnersOfOnePutIfAbsent() {
    Call won = new Call(0, 1, state -> state == ABSENT ? Integer.valueOf(1) : null);
    assertThat(fits(List.of(won, won), 0, ABSENT, new HashSet<>())).isFalse();
  }

  private static Call call(PgCache<Integer, Integer> cache, int key, Random random) {
    int value = random.nextInt(3);
    int expected = random.nextInt(3);
    long start = System.nanoTime();
    Function<Integer, Integer> next =
        switch (random.nextInt(7)) {
          case 0 -> conditional(cache.putIfAbsent(key, value), state -> state == ABSENT, value);
          case 1 ->
              conditional(cache.replace(key, expected, value), state -> state == expected, value);
          case 2 -> conditional(cache.remove(key, expected), state -> state == expected, ABSENT);
          case 3 -> conditional(cache.replace(key, value), state -> state != ABSENT, value);
          case 4 -> exchange(cache.getAndPut(key, value), value);
          case 5 ->
              exchange(
                  cache.invoke(
                      key,
                      (entry, none) -> {
                        Integer old = entry.getValue();
                        entry.setValue(value);
                        return old;
                      }),
                  value);
          default -> {
            cache.put(key, value);
            yield state -> value;
          }
        };
    return new Call(start, System.nanoTime(), next);
  }

  private static Function<Integer, Integer> conditional(
      boolean applied, Predicate<Integer> condition, Integer after) {
    return state -> condition.test(state) != applied ? null : applied ? after : state;
  }

  private static Function<Integer, Integer> exchange(Integer old, Integer after) {
    return state -> state.equals(requireNonNullElse(old, ABSENT)) ? after : null;
  }

  /** Tries, as next, each call that no other unplaced call ended before. */
  private static boolean fits(List<Call> calls, long placed, int state, Set<List<Long>> tried) {
    if (Long.bitCount(placed) == calls.size()) {
      return true;
    }
    if (!tried.add(List.of(placed, (long) state))) {
      return false;
    }
    int[] open = IntStream.range(0, calls.size()).filter(i -> (placed & (1L << i)) == 0).toArray();
    long firstEnd = IntStream.of(open).mapToLong(i -> calls.get(i).end()).min().orElseThrow();
    return IntStream.of(open)
        .filter(i -> calls.get(i).start() <= firstEnd)
        .anyMatch(
            i -> {
              Integer next = calls.get(i).next().apply(state);
              return next != null && fits(calls, placed | (1L << i), next, tried);
            });
  }
}
