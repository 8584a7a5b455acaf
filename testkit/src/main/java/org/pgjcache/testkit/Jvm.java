package org.pgjcache.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Another JVM on this class path, which answers each line of input with one line of output. */
public final class Jvm implements AutoCloseable {
  /** An option for JVMs that live for seconds. Under Maven it names a file of several. */
  public static final String QUICK_START =
      System.getProperty("quick.start", "-XX:TieredStopAtLevel=1");

  private static final String REPLY = "reply: ";
  private static final String FAILURE = "failed: ";

  private final Process process;
  private final PrintStream commands;
  private final BlockingQueue<String> replies = new LinkedBlockingQueue<>();

  /** What the other JVM does with the words of one command. */
  public interface Commands {
    /** Carries out the command and returns its answer. */
    @Nullable Object run(List<String> words) throws Exception;
  }

  /** Starts a main class that calls {@link #serve}, with settings as system properties. */
  public Jvm(Class<?> main, Properties settings, String... options) throws IOException {
    this(Map.of(), main, settings, options);
  }

  /** Does the same with further environment variables. */
  public Jvm(Map<String, String> environment, Class<?> main, Properties settings, String... options)
      throws IOException {
    var command =
        new ArrayList<>(
            List.of(launcher(), "-XX:+UseSerialGC", "-cp", System.getProperty("java.class.path")));
    command.addAll(List.of(options));
    settings.forEach((name, value) -> command.add("-D" + name + "=" + value));
    command.add(main.getName());
    var builder = new ProcessBuilder(command).redirectErrorStream(true);
    builder.environment().putAll(environment);
    process = builder.start();
    commands = new PrintStream(process.getOutputStream(), true, UTF_8);
    var reader = new Thread(this::readOutput, "output-of-" + process.pid());
    reader.setDaemon(true);
    reader.start();
  }

  /** Returns the path of this JVM's {@code java} command. */
  public static String launcher() {
    return Path.of(System.getProperty("java.home"), "bin", "java").toString();
  }

  /** In the other JVM: answers commands until the input ends. */
  public static void serve(Commands commands) throws IOException {
    var input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line = input.readLine(); line != null; line = input.readLine()) {
      try {
        System.out.println(REPLY + commands.run(List.of(line.split(" ", -1))));
      } catch (Exception | AssertionError e) {
        LoggerFactory.getLogger(Jvm.class).warn("{} failed", line, e);
        System.out.println(REPLY + FAILURE + e);
      }
    }
  }

  /** Sends a command and returns its answer. */
  public String ask(String command) {
    tell(command);
    return answer();
  }

  /** Sends a command whose answer {@link #answer} collects later. */
  public void tell(String command) {
    commands.println(command);
  }

  /** Returns the next answer, or throws if the command failed. */
  public String answer() {
    try {
      String reply = requireNonNullElse(replies.poll(120, SECONDS), FAILURE + "no answer");
      if (reply.startsWith(FAILURE)) {
        throw new IllegalStateException("The other JVM " + reply);
      }
      return reply;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException(e);
    }
  }

  /** Stops the JVM where it is, as a long garbage collection would. */
  public void pause() throws IOException {
    Signals.send("STOP", process.pid());
  }

  public void resume() throws IOException {
    Signals.send("CONT", process.pid());
  }

  /** Ends the JVM with no chance to clean up. */
  public void kill() {
    process.destroyForcibly().onExit().join();
  }

  @Override
  public void close() {
    commands.close();
    process.onExit().completeOnTimeout(process, 10, SECONDS).join();
    kill();
  }

  private void readOutput() {
    try (BufferedReader output = process.inputReader(UTF_8)) {
      for (String line = output.readLine(); line != null; line = output.readLine()) {
        if (line.startsWith(REPLY)) {
          replies.add(line.substring(REPLY.length()));
        } else {
          System.err.println("[" + process.pid() + "] " + line);
        }
      }
      replies.add(FAILURE + "it has exited");
    } catch (IOException e) {
      replies.add(FAILURE + e);
    }
  }
}
