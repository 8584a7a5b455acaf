package org.pgjcache.cli.internal;

import java.math.BigDecimal;
import org.pgjcache.internal.admin.CacheAdmin;
import org.pgjcache.internal.store.Row;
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
    Row row = cache.probe(keyType.parse(cache, key)).orElse(null);
    if (row == null) {
      return noSuchKey(key);
    }
    boolean eternal = row.remainingMicros() == Row.ETERNAL;
    long millis = row.remainingMicros() / 1000;
    report.result(
        Report.object("eternal", eternal, "millis", eternal ? null : millis),
        eternal ? "eternal" : BigDecimal.valueOf(millis, 3) + "s");
    return 0;
  }
}
