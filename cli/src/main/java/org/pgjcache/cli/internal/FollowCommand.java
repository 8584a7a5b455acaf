package org.pgjcache.cli.internal;

import org.pgjcache.internal.admin.Admin;
import org.pgjcache.internal.admin.Installation;
import picocli.CommandLine.Command;

@Command(
    name = "follow",
    description =
        "Makes the triggers by which caches follow tables. They log the columns of primary, unique and foreign keys, or those named as in 'price(id, sku)'. Safe to repeat.")
final class FollowCommand extends TriggerCommand {
  @Override
  public Integer call() {
    return run(Admin::followScript, Installation::follow);
  }
}
