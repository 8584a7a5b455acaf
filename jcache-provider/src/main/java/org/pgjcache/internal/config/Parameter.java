package org.pgjcache.internal.config;

import javax.cache.CacheException;

/**
 * One connection parameter, from a URL or a variable. After a typo, any value and any unknown name
 * may hold a password, so messages show neither.
 *
 * @param label how messages refer to it, such as {@code PGPORT} or {@code port in pgjcache.url}
 */
record Parameter(String label, String name, String value) {
  CacheException error(String problem) {
    return new CacheException(label + " " + problem);
  }

  @Override
  public String toString() {
    return label;
  }
}
