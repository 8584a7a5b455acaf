package org.pgjcache.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.stream.Stream;

/** The last release, as {@code .ci/build-release} has built it. */
public final class Release {
  private static final Path DIRECTORY =
      Path.of(System.getProperty("released.dir", "target/released"));

  private Release() {}

  /** Returns whether this class was loaded from the release's provider. */
  static boolean contains(Class<?> type) {
    return type.getProtectionDomain()
        .getCodeSource()
        .getLocation()
        .getPath()
        .endsWith("/released/pgjcache.jar");
  }

  /** Starts a main class of this class path, with the release's jars in place of this build's. */
  public static Jvm jvm(Class<?> main, Properties settings) throws IOException {
    var classPath =
        new ArrayList<>(
            List.of(file("pgjcache.jar").toString(), file("pgjcache-hibernate.jar").toString()));
    Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
        .filter(
            entry ->
                !entry.matches(
                    ".*((jcache-provider|hibernate-region).target.classes|pgjcache(-hibernate)?-\\d[^/]*\\.jar)"))
        .forEach(classPath::add);
    // Of two class paths, the later counts.
    return new Jvm(
        main, settings, Jvm.QUICK_START, "-cp", String.join(File.pathSeparator, classPath));
  }

  /** Runs the release's command line, and returns its output if it succeeds. */
  public static String command(List<String> arguments) throws IOException {
    var command =
        new ArrayList<>(
            List.of(Jvm.launcher(), Jvm.QUICK_START, "-jar", file("pgjcache-cli.jar").toString()));
    command.addAll(arguments);
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    if (process.onExit().join().exitValue() != 0) {
      throw new IOException("The release's command line failed: " + output);
    }
    return output;
  }

  private static Path file(String name) throws IOException {
    Path file = DIRECTORY.resolve(name);
    if (!Files.exists(file)) {
      throw new IOException(file + " is missing; run .ci/build-release");
    }
    return file;
  }
}
