package org.pgjcache.testkit;

import static org.pgjcache.testkit.Waiting.eventually;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.DriverManager;

/** The installed {@code pgbouncer}, in transaction mode, in front of an embedded server. */
public final class PgBouncer implements AutoCloseable {
  private final int port = Ports.free();
  private final Path configuration = Files.createTempFile("pgbouncer", ".ini");
  private final Process process;

  /** Starts it, with clients' search path set to the schema. */
  public PgBouncer(PostgresServer server, String schema) throws IOException {
    Files.writeString(
        configuration,
        """
        [databases]
        postgres = host=127.0.0.1 port=%d user=postgres connect_query='SET search_path = %s'
        [pgbouncer]
        listen_addr = 127.0.0.1
        listen_port = %d
        unix_socket_dir =
        auth_type = any
        pool_mode = transaction
        default_pool_size = 8
        ignore_startup_parameters = extra_float_digits
        %s
        """
            .formatted(
                server.port(),
                schema,
                port,
                System.getProperty("user.name").equals("root") ? "user = nobody" : ""));
    process =
        new ProcessBuilder(
                Files.isExecutable(Path.of("/usr/sbin/pgbouncer"))
                    ? "/usr/sbin/pgbouncer"
                    : "pgbouncer",
                "-q",
                configuration.toString())
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.DISCARD)
            .start();
    eventually(() -> DriverManager.getConnection(url()).close());
  }

  public String url() {
    return PostgresServer.urlAt(port);
  }

  @Override
  public void close() throws IOException {
    process.destroyForcibly().onExit().join();
    Files.delete(configuration);
  }
}
