package org.pgjcache;

import static org.pgjcache.testkit.Waiting.eventually;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.KeyStore;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.Statement;
import java.util.Base64;
import org.pgjcache.testkit.Jvm;
import org.pgjcache.testkit.PostgresServer;

/** Gives a running server a self-signed certificate. */
final class Tls {
  private Tls() {}

  static void enable(PostgresServer server) throws Exception {
    Path store = server.directory().resolve("keys.p12");
    new ProcessBuilder(
            Jvm.launcher().replaceFirst("java$", "keytool"),
            "-genkeypair",
            "-alias",
            "server",
            "-keyalg",
            "EC",
            "-dname",
            "CN=localhost",
            "-keystore",
            store.toString(),
            "-storepass",
            "changeit")
        .start()
        .waitFor();
    var keys = KeyStore.getInstance(store.toFile(), "changeit".toCharArray());
    write(
        server.directory().resolve("server.crt"),
        "CERTIFICATE",
        keys.getCertificate("server").getEncoded());
    write(
        server.directory().resolve("server.key"),
        "PRIVATE KEY",
        keys.getKey("server", "changeit".toCharArray()).getEncoded());
    try (Connection connection = DriverManager.getConnection(server.url());
        Statement statement = connection.createStatement()) {
      statement.execute("ALTER SYSTEM SET ssl = on");
      statement.execute("SELECT pg_reload_conf()");
    }
    eventually(() -> DriverManager.getConnection(server.url() + "&sslmode=require").close());
  }

  private static void write(Path file, String label, byte[] der) throws IOException {
    Files.writeString(
        file,
        "-----BEGIN "
            + label
            + "-----\n"
            + Base64.getMimeEncoder().encodeToString(der)
            + "\n-----END "
            + label
            + "-----\n");
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-------"));
  }
}
