package org.pgjcache.internal.near;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.pgjcache.internal.base.Hashes;

/** Which keys a node comes to hold, under seeded runs of its own reads and others' writes. */
class HoldingPolicyTest {
  private static final int KEYS = 500;
  private static final int STEPS_A_REVIEW = 2000;

  private final HoldingPolicy policy = new HoldingPolicy(new Sightings());
  private final Map<Long, Copy> held = new HashMap<>();
  private final Map<Long, Integer> versions = new HashMap<>();
  private final Random random = new Random(1);
  private long hits;

  @Test
  void keysThatAreMostlyReadStayHeld() {
    mix(KEYS, 40);
    assertThat(heldOf(0, KEYS)).isGreaterThan(KEYS * 9 / 10);
    assertThat(policy.isOutweighed()).isFalse();
  }

  @Test
  void keysThatAreOftenWrittenAreGivenUpUntilTheWritesEnd() {
    mix(KEYS, 2);
    assertThat(heldOf(0, KEYS)).isLessThan(KEYS / 20);

    for (int round = 0; round < 60; round++) {
      IntStream.range(0, KEYS).forEach(this::read);
      policy.review(hits);
    }
    assertThat(heldOf(0, KEYS)).isGreaterThan(KEYS * 9 / 10);
    assertThat(policy.isOutweighed()).isFalse();
  }

  @Test
  void oneBurstOfWritesIsNoReasonToLeave() {
    IntStream.range(0, KEYS).forEach(this::read);
    IntStream.range(0, KEYS).forEach(this::write);
    policy.review(hits);
    assertThat(policy.isOutweighed()).isTrue();
    policy.review(hits);
    assertThat(policy.isOutweighed()).isFalse();
  }

  /** There are far more of them than the node can remember having seen. */
  @Test
  void quietKeysThatAreReadInTurnAreHeldBesideAFewBusyOnes() {
    int busy = 32;
    int all = 60_000;
    for (int step = 0; step < 4 * all; step++) {
      read(busy + step % (all - busy));
      if (step % 30 == 0) {
        write(step / 30 % busy);
        read(step / 30 % busy);
      }
      if (step % STEPS_A_REVIEW == 0) {
        policy.review(hits);
        assertThat(policy.isOutweighed()).isFalse();
      }
    }
    assertThat(heldOf(busy, all)).isGreaterThan(all * 9 / 10);
    assertThat(heldOf(0, busy)).isLessThan(busy / 4);
  }

  private void mix(int keys, int readsAWrite) {
    for (int step = 1; step <= 100 * STEPS_A_REVIEW; step++) {
      int key = random.nextInt(keys);
      if (random.nextInt(readsAWrite + 1) == 0) {
        write(key);
      } else {
        read(key);
      }
      if (step % STEPS_A_REVIEW == 0) {
        policy.review(hits);
      }
    }
  }

  private void read(int key) {
    long hash = hash(key);
    Copy copy = held.get(hash);
    if (copy != null) {
      copy.noteRead();
      hits++;
      return;
    }
    if (policy.wants(hash)) {
      held.put(hash, Copy.vacant("k").under(1, 0));
    }
    policy.noteRead(hash, Sightings.OWN + 1 + versions.getOrDefault(hash, 0));
  }

  private void write(int key) {
    versions.merge(hash(key), 1, Integer::sum);
    held.computeIfPresent(hash(key), policy::outdate);
  }

  private long heldOf(int from, int to) {
    return IntStream.range(from, to).filter(key -> held.containsKey(hash(key))).count();
  }

  private static long hash(int key) {
    return Hashes.of("k" + key);
  }
}
