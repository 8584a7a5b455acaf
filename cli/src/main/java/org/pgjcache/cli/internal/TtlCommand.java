package org.pgjcache.cli.internal;

import java.math.BigDecimal;
import org.pgjcache.TimeToLive;
import org.pgjcache.internal.admin.CacheAdmin;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(name = "ttl", description = "Shows how long an entry has left.")
final class TtlCommand extends CacheCommand {
  @Parameters(index = "1", paramLabel = "KEY", description = "The key.")
  private String key = "";

  @Mixin private final KeyType keyType = new KeyType();

  @Override
  int run(CacheAdmin cache) {
    TimeToLive left = cache.timeToLive(keyType.parse(cache, key));
    if (left instanceof TimeToLive.Absent) {
      return noSuchKey(key);
    }
    boolean eternal = left instanceof TimeToLive.Eternal;
    long millis =
        left instanceof TimeToLive.Remaining remaining ? remaining.duration().toMillis() : 0;
    output.result(
        Output.object("eternal", eternal, "millis", eternal ? null : millis),
        eternal ? "eternal" : BigDecimal.valueOf(millis, 3) + "s");
    return 0;
  }
}
