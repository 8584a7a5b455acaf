package org.pgjcache.benchmarks.drivers;

import org.pgjcache.benchmarks.servers.Route;
import org.pgjcache.benchmarks.stores.Subject;

/**
 * One key-value operation on one node.
 *
 * @param size of values, in bytes
 * @param amount keys in a bulk call, or writes in a hundred operations of a mix
 */
public record KeyValue(Operation operation, int size, int amount) implements Workload {
  /** What a step does. */
  public enum Operation {
    GET,
    GET_OBJECT,
    MISS,
    /** Gets a key that nobody has ever asked for, and puts it. */
    MISS_AND_PUT,
    /** Gets a key, which no other node reads, and puts it. */
    GET_AND_PUT,
    PUT,
    PUT_AND_REMOVE,
    CONTAINS,
    INCREMENT,
    INVOKE,
    GET_ALL,
    PUT_ALL,
    SCAN,
    MIX;

    /** Returns the workload with values of 256 bytes. */
    public KeyValue plain() {
      return by(0);
    }

    public KeyValue by(int amount) {
      return new KeyValue(this, 256, amount);
    }

    public KeyValue sized(int bytes) {
      return new KeyValue(this, bytes, 0);
    }
  }

  @Override
  public Driver open(Subject subject, Route route) {
    return new StoreDriver(this, subject.open(subject.name(), route));
  }

  @Override
  public boolean staysInMemory(Subject subject) {
    return ((operation == Operation.GET || operation == Operation.GET_OBJECT)
            && (subject == Subject.DEFAULT || subject == Subject.CAFFEINE))
        || subject == Subject.FILTER;
  }
}
