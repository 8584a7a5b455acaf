package org.pgjcache.internal.codec.key;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.util.Map;
import java.util.UUID;
import java.util.function.Function;
import javax.cache.CacheException;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.codec.format.KryoFormat;
import org.pgjcache.internal.codec.format.UndecodableException;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.config.Setting;

/** Turns one cache's keys into the table's keys, and back. */
public final class KeyCodec {
  private static final Map<String, Function<String, Object>> SELF_DESCRIBING =
      Map.of("Long", Long::valueOf, "Integer", Integer::valueOf, "UUID", UUID::fromString);

  private final CacheSettings cache;
  private final KryoFormat objects;

  public KeyCodec(CacheSettings cache, KryoFormat objects) {
    this.cache = cache;
    this.objects = objects;
  }

  /** Returns the key to look an entry up by. */
  public Key identify(Object key) {
    String text = KeyText.escape(key instanceof String string ? string : canonical(key));
    int limit = cache.codec().maxKeySize();
    if (text.length() > limit / 3 && text.getBytes(UTF_8).length > limit) {
      throw new CacheException(
          cache.say(
              "key is "
                  + Messages.size(text.getBytes(UTF_8).length)
                  + ", over "
                  + Setting.MAX_KEY_SIZE
                  + " ("
                  + Messages.size(limit)
                  + ")"));
    }
    return Key.of(KeyText.fit(key instanceof String ? text : KeyText.MARK + text));
  }

  /** Returns a readable key for an identifier within a kind of thing. It cannot be restored. */
  public Key identify(String kind, Object identifier) {
    return identify(kind + '#' + canonical(identifier));
  }

  /**
   * Returns the key to write an entry by, from which iterators and listeners can restore the
   * object.
   */
  public Key describe(Object key) {
    Key identity = identify(key);
    boolean inText =
        key instanceof String
            || key instanceof Long
            || key instanceof Integer
            || key instanceof UUID;
    return inText && !KeyText.isCut(identity.text())
        ? identity
        : identity.withData(objects.encode(key));
  }

  /** Restores a key object. */
  public Object restore(Key key) throws UndecodableException {
    if (key.data().length > 0) {
      return objects.decode(key.data());
    }
    String text = key.text();
    try {
      if (KeyText.isString(text)) {
        return KeyText.unescape(text);
      }
      int open = text.indexOf('(');
      return requireNonNull(SELF_DESCRIBING.get(text.substring(1, open)))
          .apply(text.substring(open + 1, text.length() - 1));
    } catch (RuntimeException e) {
      throw new UndecodableException("the key is in no known form", e);
    }
  }

  private String canonical(Object key) {
    try {
      return new CanonicalForm(cache.codec().maxDepth(), cache.codec().maxKeySize()).of(key);
    } catch (IllegalArgumentException e) {
      throw new CacheException(
          cache.say("cannot use a " + key.getClass().getName() + " as a key: " + e.getMessage()),
          e);
    }
  }
}
