package org.pgjcache.cli.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.PrintWriter;
import java.util.stream.Stream;
import javax.cache.CacheException;
import org.pgjcache.internal.admin.Admin;
import org.pgjcache.internal.base.Messages;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ScopeType;

/** The entry point. */
@Command(
    name = "pgjcache",
    description = "Sets up, upgrades, inspects and repairs pgjcache's tables.",
    mixinStandardHelpOptions = true,
    scope = ScopeType.INHERIT,
    versionProvider = Main.Version.class,
    sortOptions = false,
    usageHelpAutoWidth = true,
    subcommands = {
      SetupCommand.class,
      UpgradeCommand.class,
      FollowCommand.class,
      UnfollowCommand.class,
      StatsCommand.class,
      NodesCommand.class,
      KeysCommand.class,
      GetCommand.class,
      TtlCommand.class,
      EvictCommand.class,
      ClearCommand.class,
      SweepCommand.class,
      DoctorCommand.class
    },
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {"0:done", "1:failed", "2:bad usage", "3:no such key"})
public final class Main {
  static final int FAILED = 1;
  static final int NO_SUCH_KEY = 3;

  private Main() {}

  public static void main(String[] arguments) {
    System.exit(
        run(
            new PrintWriter(System.out, false, UTF_8),
            new PrintWriter(System.err, true, UTF_8),
            arguments));
  }

  static int run(PrintWriter out, PrintWriter err, String... arguments) {
    // A key may begin with @.
    int code =
        new CommandLine(new Main())
            .setOut(out)
            .setErr(err)
            .setExpandAtFiles(false)
            .setCaseInsensitiveEnumValuesAllowed(true)
            .setParameterExceptionHandler(
                (e, same) -> {
                  err.println(usageError(e, arguments));
                  CommandLine.UnmatchedArgumentException.printSuggestions(e, err);
                  err.println(
                      "See: " + e.getCommandLine().getCommandSpec().qualifiedName() + " --help");
                  return CommandLine.ExitCode.USAGE;
                })
            .setExecutionExceptionHandler(
                (e, command, parsed) -> {
                  err.println(
                      "pgjcache: "
                          + Messages.printable(
                              e instanceof CacheException || e instanceof IllegalArgumentException
                                  ? String.valueOf(e.getMessage())
                                  : e.toString()));
                  return FAILED;
                })
            .execute(arguments);
    return out.checkError() ? FAILED : code;
  }

  /** An argument in the wrong place may be a password, or a URL that holds one. */
  private static String usageError(Exception e, String[] arguments) {
    return Stream.of(arguments)
            .anyMatch(
                argument -> argument.matches("(?is)-W.*|-p.*|--pass.*|.*(password=|://.*@).*"))
        ? "Bad usage. The arguments are not repeated, as they may hold a password; -W takes no value"
        : Messages.printable(String.valueOf(e.getMessage()));
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {
        "pgjcache "
            + Main.class.getPackage().getImplementationVersion()
            + ", format "
            + Admin.FORMAT
      };
    }
  }
}
