package org.pgjcache.spring.internal.method;

/** What an annotation would act on, going by the method's arguments as they are now. */
sealed interface Forecast {
  /** It is this key. */
  record OneKey(Object key) implements Forecast {}

  /** It is not one known key. */
  enum Other implements Forecast {
    ALL_KEYS,
    NOTHING,
    DEPENDS_ON_RESULT
  }
}
