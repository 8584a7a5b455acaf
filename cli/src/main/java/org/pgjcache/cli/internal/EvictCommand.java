package org.pgjcache.cli.internal;

import java.util.ArrayList;
import java.util.List;
import org.pgjcache.internal.admin.CacheAdmin;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "evict",
    description =
        "Removes entries from the table and from every near cache. Exits with 3 if none was there.")
final class EvictCommand extends CacheCommand {
  @Parameters(index = "1..*", arity = "1..*", paramLabel = "KEY", description = "The keys.")
  private List<String> keys = new ArrayList<>();

  @Mixin private final KeyType keyType = new KeyType();

  @Override
  int run(CacheAdmin cache) {
    long removed = cache.evict(keys.stream().map(key -> keyType.parse(cache, key)).toList());
    output.result(
        Output.object("removed", removed), "Removed " + removed + " of " + keys.size() + ".");
    return removed == 0 ? noSuchKey(keys.get(0)) : 0;
  }
}
