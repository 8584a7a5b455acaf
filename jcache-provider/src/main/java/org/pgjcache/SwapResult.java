package org.pgjcache;

/**
 * What {@link PgCache#compareAndSwap} found.
 *
 * @param <V> the type of values
 */
public sealed interface SwapResult<V> {
  /**
   * The value was the expected one, and is replaced.
   *
   * @param <V> the type of values
   */
  record Swapped<V>() implements SwapResult<V> {}

  /**
   * The value is another, and stays.
   *
   * @param <V> the type of values
   * @param current the value that was found
   */
  record Mismatch<V>(V current) implements SwapResult<V> {}

  /**
   * There is no entry, and none was made.
   *
   * @param <V> the type of values
   */
  record Absent<V>() implements SwapResult<V> {}
}
