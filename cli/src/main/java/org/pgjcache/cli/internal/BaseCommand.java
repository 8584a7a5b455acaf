package org.pgjcache.cli.internal;

import java.util.concurrent.Callable;
import picocli.CommandLine.Mixin;

/** What every command has. Its result is the exit code. */
abstract class BaseCommand implements Callable<Integer> {
  @Mixin final ConnectionOptions connection = new ConnectionOptions();
  @Mixin final Output output = new Output();
}
