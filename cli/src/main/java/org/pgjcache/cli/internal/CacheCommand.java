package org.pgjcache.cli.internal;

import org.pgjcache.internal.admin.CacheAdmin;
import org.pgjcache.internal.base.Messages;
import picocli.CommandLine.Parameters;

/** A command on one cache. */
abstract class CacheCommand extends BaseCommand {
  @Parameters(index = "0", paramLabel = "CACHE", description = "The cache's name.")
  String name = "";

  abstract int run(CacheAdmin cache);

  @Override
  public Integer call() {
    return connection.admin().withCache(name, this::run);
  }

  /** The exit code stays 0, since a script may well clear a cache that nobody has used yet. */
  final void remarkIfUnknown(CacheAdmin cache) {
    if (!cache.exists()) {
      output.remark(
          Messages.inCache(
              name,
              "no such cache; it has no entries, and no node is known to have it open. For the names, run: pgjcache stats"));
    }
  }

  final int noSuchKey(String key) {
    output.remark(
        Messages.inCache(
            name,
            "no entry for "
                + Messages.quote(key)
                + "; for a key that is no string, see --key-type"));
    return Main.NO_SUCH_KEY;
  }
}
