package org.pgjcache.cli.internal;

import org.pgjcache.internal.admin.CacheAdmin;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.node.Node;
import picocli.CommandLine.Parameters;

/** A command on one cache. */
abstract class CacheCommand extends BaseCommand {
  @Parameters(index = "0", paramLabel = "CACHE", description = "The cache's name.")
  String name = "";

  abstract int run(CacheAdmin cache);

  @Override
  public Integer call() {
    try (Node node = target.node()) {
      return run(new CacheAdmin(node, name));
    }
  }

  final int noSuchKey(String key) {
    report.remark(
        Messages.inCache(
            name,
            "no entry for "
                + Messages.quote(key)
                + "; for a key that is no string, see --key-type"));
    return Main.NO_SUCH_KEY;
  }
}
