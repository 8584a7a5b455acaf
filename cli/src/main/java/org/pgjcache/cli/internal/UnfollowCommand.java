package org.pgjcache.cli.internal;

import org.pgjcache.internal.admin.Admin;
import org.pgjcache.internal.admin.Installation;
import picocli.CommandLine.Command;

@Command(
    name = "unfollow",
    description =
        "Removes the triggers by which caches follow tables. Take the setting off the nodes first.")
final class UnfollowCommand extends TriggerCommand {
  @Override
  public Integer call() {
    return run(Admin::unfollowScript, Installation::unfollow);
  }
}
