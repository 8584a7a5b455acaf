package org.pgjcache.internal.config;

/** An amount of heap. An integration may give one in place of a setting's text. */
public interface HeapLimit {
  long bytes();

  /** What a size or a share of the heap comes to. */
  record Fixed(long bytes) implements HeapLimit {}
}
