package org.pgjcache.internal.admin;

import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.codec.key.KeyText;

/** An entry's key, as people type and read it. */
public final class ShownKey {
  final Key stored;
  private final String text;

  ShownKey(Key stored, String text) {
    this.stored = stored;
    this.text = text;
  }

  public boolean isString() {
    return KeyText.isString(stored.text());
  }

  /** Returns a string key as it was given, and any other in its canonical form. */
  public String text() {
    return text;
  }
}
