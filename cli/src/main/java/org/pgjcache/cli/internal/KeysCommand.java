package org.pgjcache.cli.internal;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.admin.CacheAdmin;
import org.pgjcache.internal.admin.ShownKey;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "keys", description = "Lists a cache's keys.")
final class KeysCommand extends CacheCommand {
  @Option(
      names = "--prefix",
      paramLabel = "TEXT",
      description = "Only string keys that start with this.")
  private @Nullable String prefix;

  @Option(names = "--limit", paramLabel = "N", description = "At most this many.")
  private long limit = Long.MAX_VALUE;

  @Override
  int run(CacheAdmin cache) {
    if (limit < 0) {
      throw new IllegalArgumentException("--limit cannot be negative");
    }
    remarkIfUnknown(cache);
    output.each(
        cache.keys(Optional.ofNullable(prefix)).limit(limit).iterator(),
        key -> Output.object("key", key.text(), "type", key.isString() ? "string" : "canonical"),
        ShownKey::text);
    return 0;
  }
}
