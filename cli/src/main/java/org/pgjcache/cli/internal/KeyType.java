package org.pgjcache.cli.internal;

import java.util.Locale;
import java.util.UUID;
import org.pgjcache.internal.admin.CacheAdmin;
import org.pgjcache.internal.admin.ShownKey;
import org.pgjcache.internal.base.Messages;
import picocli.CommandLine.Option;

/** How to read a key that was typed. */
final class KeyType {
  private enum Type {
    STRING,
    LONG,
    INTEGER,
    UUID,
    CANONICAL
  }

  @Option(
      names = "--key-type",
      paramLabel = "TYPE",
      description =
          "string (default), long, integer, uuid, or canonical for any other key as `keys` prints it.")
  private Type type = Type.STRING;

  ShownKey parse(CacheAdmin cache, String text) {
    try {
      return switch (type) {
        case STRING -> cache.key(text);
        case LONG -> cache.key(Long.valueOf(text));
        case INTEGER -> cache.key(Integer.valueOf(text));
        case UUID -> cache.key(java.util.UUID.fromString(text));
        case CANONICAL -> cache.canonicalKey(text);
      };
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          Messages.quote(text) + " is no " + type.name().toLowerCase(Locale.ROOT), e);
    }
  }
}
