package org.pgjcache;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import org.pgjcache.testkit.FaultyProxy;
import org.pgjcache.testkit.PostgresServer;
import org.pgjcache.testkit.TestDatabase;

/** For tests that stop, crash or reconfigure the server, or put a proxy before it. */
abstract class OwnServerTest extends DatabaseTest {
  static final PostgresServer SERVER = start();

  @Override
  TestDatabase newDatabase() {
    return new TestDatabase(SERVER.url());
  }

  FaultyProxy proxy() throws IOException {
    return database.own(new FaultyProxy(SERVER.port()));
  }

  static String via(FaultyProxy proxy) {
    return PostgresServer.urlAt(proxy.port());
  }

  private static PostgresServer start() {
    var server = new PostgresServer();
    Runtime.getRuntime().addShutdownHook(new Thread(server::close));
    try {
      Files.writeString(
          server.directory().resolve("pg_hba.conf"),
          "host all postgres 127.0.0.1/32 trust\nhost all all 127.0.0.1/32 scram-sha-256\n");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    server.stop();
    server.start();
    return server;
  }
}
