package org.pgjcache;

import java.io.IOException;
import java.io.UncheckedIOException;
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
      server.requirePasswords();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }

    return server;
  }
}
