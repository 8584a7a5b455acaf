package org.pgjcache;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pgjcache.testkit.Jvm;

/** Compiles classes for a test, in a loader of their own. */
public final class Sources {
  private Sources() {}

  /** Compiles Java in another process, where Lombok may take part. */
  public static URLClassLoader java(Path directory, String name, String source) throws IOException {
    Path file =
        Files.writeString(Files.createDirectories(directory).resolve(name + ".java"), source);
    String classPath = System.getProperty("java.class.path");
    run(
        Path.of(System.getProperty("java.home"), "bin", "javac").toString(),
        "-J" + Jvm.QUICK_START,
        "-nowarn",
        "-cp",
        classPath,
        "-processorpath",
        classPath,
        file.toString());
    return loader(directory);
  }

  public static URLClassLoader kotlin(Path directory, String source) throws IOException {
    Path file = Files.writeString(directory.resolve("Samples.kt"), source);
    String classPath = System.getProperty("java.class.path");
    String library =
        Stream.of(classPath.split(File.pathSeparator))
            .filter(jar -> jar.contains("kotlin-stdlib-"))
            .collect(Collectors.joining(File.pathSeparator));
    run(
        Jvm.launcher(),
        Jvm.QUICK_START,
        "-cp",
        classPath,
        "org.jetbrains.kotlin.cli.jvm.K2JVMCompiler",
        "-no-stdlib",
        "-no-reflect",
        "-cp",
        library,
        "-d",
        directory.toString(),
        file.toString());
    return loader(directory);
  }

  /** Runs a command, and returns its output if it succeeds. */
  public static String run(String... command) throws IOException {
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.onExit().join().exitValue()).as(output).isZero();
    return output;
  }

  private static URLClassLoader loader(Path directory) throws IOException {
    return new URLClassLoader(
        new URL[] {directory.toUri().toURL()}, Sources.class.getClassLoader());
  }
}
