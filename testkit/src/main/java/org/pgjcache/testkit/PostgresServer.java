package org.pgjcache.testkit;

import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.awaitility.Awaitility;
import org.jspecify.annotations.Nullable;

/** An embedded PostgreSQL that its owner may stop, crash and reconfigure. */
public final class PostgresServer implements AutoCloseable {
  private final Path directory;
  private final int port = Ports.free();
  private final Map<String, String> configuration = new HashMap<>();
  private @Nullable EmbeddedPostgres running;

  /** Starts a server with these entries added to its configuration. */
  public PostgresServer(Map<String, String> overrides) {
    this(overrides, null, 0);
  }

  private PostgresServer(Map<String, String> overrides, @Nullable Path primary, int primaryPort) {
    try {
      directory = Files.createTempDirectory("pgjcache-postgres");
      if (primary != null) {
        copyAsStandby(primary, directory, primaryPort);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    configuration.put("listen_addresses", "127.0.0.1");
    configuration.put("unix_socket_directories", "");
    configuration.putAll(overrides);
    start();
  }

  /** Starts a server with the default configuration. */
  public PostgresServer() {
    this(Map.of());
  }

  public int port() {
    return port;
  }

  /** Returns the data directory. */
  public Path directory() {
    return directory;
  }

  /** Returns the superuser's JDBC URL. */
  public String url() {
    return urlAt(port);
  }

  /** Returns the superuser's JDBC URL through a proxy on this port. */
  public static String urlAt(int port) {
    return "jdbc:postgresql://127.0.0.1:" + port + "/postgres?user=postgres";
  }

  /** Starts the server again, on the same port and data. */
  public void start() {
    var builder =
        EmbeddedPostgres.builder()
            .setDataDirectory(directory)
            .setCleanDataDirectory(false)
            .setPort(port)
            .setPGStartupWait(Duration.ofSeconds(60));
    configuration.forEach(builder::setServerConfig);
    try {
      running = builder.start();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns a streaming standby of this server, which reaches it through this port. */
  public PostgresServer newStandby(int primaryPort) throws IOException {
    stop();
    var standby = new PostgresServer(configuration, directory, primaryPort);
    start();
    return standby;
  }

  /** Makes every role but the superuser log in with a password. */
  public void requirePasswords() throws IOException {
    Files.writeString(
        directory.resolve("pg_hba.conf"),
        "host all postgres 127.0.0.1/32 trust\nhost all all 127.0.0.1/32 scram-sha-256\n");
    stop();
    start();
  }

  /** Shuts down cleanly, which keeps the rows of UNLOGGED tables. */
  public void stop() {
    if (running == null) {
      return;
    }
    try {
      running.close();
      // It gives up waiting after five seconds, and a large checkpoint takes longer.
      awaitExit();
      running = null;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Ends the server with no checkpoint: the next start empties UNLOGGED tables. */
  public void crash() throws IOException {

    Signals.send("QUIT", Long.parseLong(Files.readAllLines(pidFile()).get(0).trim()));
    awaitExit();
    stop();
  }

  @Override
  public void close() {
    stop();
    try (Stream<Path> files = Files.walk(directory)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.deleteIfExists(file);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void copyAsStandby(Path primary, Path copy, int primaryPort) throws IOException {
    // This keeps the owner and the modes, which the server checks.
    new ProcessBuilder("cp", "-a", primary + "/.", copy.toString()).start().onExit().join();
    Files.createFile(copy.resolve("standby.signal"));
    Files.writeString(
        copy.resolve("postgresql.auto.conf"),
        "primary_conninfo = 'host=127.0.0.1 user=postgres port=" + primaryPort + "'\n");
  }

  private Path pidFile() {
    return directory.resolve("postmaster.pid");
  }

  private void awaitExit() {
    Awaitility.await()
        .pollDelay(Duration.ZERO)
        .atMost(Duration.ofMinutes(2))
        .until(() -> !Files.exists(pidFile()));
  }
}
