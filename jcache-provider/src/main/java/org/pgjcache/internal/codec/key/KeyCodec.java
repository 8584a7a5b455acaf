package org.pgjcache.internal.codec.key;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.codec.format.KryoFormat;
import org.pgjcache.internal.codec.format.UndecodableException;
import org.pgjcache.internal.codec.shape.HibernateProxies;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.config.Setting;

/** Turns one cache's keys into the table's keys, and back. */
public final class KeyCodec {
  private static final Map<String, Function<String, Object>> SELF_DESCRIBING =
      Map.of("Long", Long::valueOf, "Integer", Integer::valueOf, "UUID", UUID::fromString);

  private static final String MARK = String.valueOf(KeyText.MARK);

  private final CacheSettings cache;
  private final KryoFormat objects;

  public KeyCodec(CacheSettings cache, KryoFormat objects) {
    this.cache = cache;
    this.objects = objects;
  }

  /**
   * Returns the key to look an entry up by. A Hibernate proxy, wherever the key's equals looks at
   * one, counts as its entity.
   *
   * @throws CacheException if the object cannot be a key. A proxy that cannot be loaded may well
   *     have an entry, and throws Hibernate's own exception.
   */
  public Key identify(Object key) {
    if (key instanceof String string) {
      return fit(KeyText.escape(string), "");
    }
    String exact = exact(MARK, key);
    if (exact != null) {
      return Key.of(KeyText.fit(exact));
    }
    CanonicalForm form = newForm();
    Key identity = fit(KeyText.escape(canonical(form, key)), MARK);
    return form.isGuess() ? identity.asGuessFrom(HibernateProxies.entityOf(key)) : identity;
  }

  /** Takes only what is under the size limit at three bytes a character. */
  private @Nullable String exact(String prefix, Object key) {
    return ExactForm.of(prefix, key, cache.codec().maxDepth(), cache.codec().maxKeySize() / 3);
  }

  private Key fit(String text, String mark) {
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
    return Key.of(KeyText.fit(mark.isEmpty() ? text : mark + text));
  }

  /**
   * Returns a readable key for an identifier within a kind of thing. It cannot be restored, and
   * what it is guessed from is a list of its doubtful parts.
   */
  public Key identify(String kind, Object identifier) {
    CanonicalForm form = newForm();
    Key identity = identify(kind + '#' + canonical(form, identifier));
    List<Object> parts = form.isGuess() ? form.guessedParts() : List.of();
    return parts.isEmpty() ? identity : identity.asGuessFrom(parts);
  }

  /**
   * Returns the key to write an entry by, from which iterators and listeners can restore the
   * object.
   */
  public Key describe(Object key) {
    cache.checkFollowed(key);
    Key identity = identify(key);
    boolean inText =
        key instanceof String
            || key instanceof Long
            || key instanceof Integer
            || key instanceof UUID;
    return inText && !KeyText.isCut(identity.text())
        ? identity
        : identity.withData(objects.encodeKey(key));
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

  /** Returns the key that an entry was stored under, in the form that {@link #owns} takes. */
  public Object owner(byte[] data) {
    try {
      return objects.decode(data);
    } catch (UndecodableException e) {
      return new Unrestorable(ByteBuffer.wrap(data));
    }
  }

  /** Returns about how much heap an {@link #owner} holds. */
  public long weigh(Object owner, byte[] data) {
    return objects.weigh(owner, data);
  }

  private record Unrestorable(ByteBuffer data) {}

  /** Returns whether an entry with this {@link #owner} and the asked key's text is that key's. */
  public boolean owns(Key asked, Object owner) {
    Object key = asked.guessedFrom();
    if (key == null) {
      return true;
    }
    // A key's class may be off the list of allowed ones, and then only the same state is known to
    // be equal.
    if (owner instanceof Unrestorable stored) {
      return stored.data().hasRemaining()
          && stored.data().equals(ByteBuffer.wrap(objects.encodeKey(key)));
    }
    if (areEqual(key, owner)) {
      return true;
    }
    // Storing drops transient fields, for which the text speaks. So compare like with like.
    Object restored = owner(objects.encodeKey(key));
    return !areEqual(key, restored) && areEqual(restored, owner);
  }

  /**
   * Outside the parts that are guessed at, the text is exact, and takes arrays by their content.
   */
  private boolean areEqual(Object key, Object other) {
    if (Probe.areEqual(key, other)) {
      return true;
    }
    try {
      List<Object> parts = guessedParts(key);
      return !parts.isEmpty() && Probe.areEqual(parts, guessedParts(other));
    } catch (RuntimeException noKey) {
      // A restored key may also hold a proxy, which has no session to load it.
      return false;
    }
  }

  private List<Object> guessedParts(Object key) {
    CanonicalForm form = newForm();
    var unused = form.of(key);
    return form.guessedParts();
  }

  private CanonicalForm newForm() {
    return new CanonicalForm(cache.codec().maxDepth(), cache.codec().maxKeySize());
  }

  private String canonical(CanonicalForm form, Object key) {
    try {
      return form.of(key);
    } catch (IllegalArgumentException e) {
      throw new CacheException(
          cache.say(
              "cannot use a "
                  + HibernateProxies.entityOf(key).getClass().getName()
                  + " as a key: "
                  + e.getMessage()),
          e);
    }
  }
}
