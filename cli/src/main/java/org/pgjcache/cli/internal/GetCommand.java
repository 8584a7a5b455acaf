package org.pgjcache.cli.internal;

import java.time.Instant;
import java.util.Base64;
import org.pgjcache.internal.admin.CacheAdmin;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "get",
    description =
        "Shows an entry. A value that holds application classes is described, never instantiated.")
final class GetCommand extends CacheCommand {
  @Parameters(index = "1", paramLabel = "KEY", description = "The key.")
  private String key = "";

  @Mixin private final KeyType keyType = new KeyType();

  @Override
  int run(CacheAdmin cache) {
    CacheAdmin.Shown shown = cache.get(keyType.parse(cache, key)).orElse(null);
    if (shown == null) {
      return noSuchKey(key);
    }
    output.result(
        Output.object(
            "format",
            shown.format(),
            "value",
            shown.rendering(),
            "stored",
            Base64.getEncoder().encodeToString(shown.stored()),
            "createdAt",
            shown.createdAt().toString(),
            "updatedAt",
            shown.updatedAt().toString(),
            "expiresAt",
            shown.expiresAt().map(Instant::toString).orElse(null)),
        shown.rendering());
    return 0;
  }
}
