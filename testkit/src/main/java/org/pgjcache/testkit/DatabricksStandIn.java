package org.pgjcache.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** Answers Databricks' two requests for a database credential, on loopback. */
public final class DatabricksStandIn implements AutoCloseable {
  public static final String PROFILE = "stand-in";
  public static final String ACCESS_TOKEN = "stand-in-access";
  public static final String TOKEN = "stand-in-database-secret";
  public static final Instant EXPIRY = Instant.parse("2100-01-01T00:00:00Z");

  private final HttpServer server =
      HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
  private final List<String> requests = new CopyOnWriteArrayList<>();

  /** Starts answering. A request that mentions "forbidden" is refused. */
  public DatabricksStandIn() throws IOException {
    server.createContext(
        "/api/2.0/database/credentials", exchange -> answer(exchange, "expiration_time"));
    server.createContext(
        "/api/2.0/postgres/credentials", exchange -> answer(exchange, "expire_time"));
    server.start();
  }

  public String url() {
    return "http://127.0.0.1:" + server.getAddress().getPort();
  }

  /** Returns each request's path and body. */
  public List<String> requests() {
    return requests;
  }

  /**
   * Writes a configuration file whose profile pins the host and the way to log in, so that the SDK
   * looks nowhere else.
   */
  public Path writeProfile(Path directory) throws IOException {
    return Files.writeString(
        directory.resolve("databrickscfg"),
        "[%s]\nhost = %s\nauth_type = pat\ntoken = %s\n".formatted(PROFILE, url(), ACCESS_TOKEN));
  }

  @Override
  public void close() {
    server.stop(0);
  }

  private void answer(HttpExchange exchange, String expiryField) throws IOException {
    try (exchange) {
      String body = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
      requests.add(exchange.getRequestURI().getPath() + " " + body);
      boolean allowed =
          ("Bearer " + ACCESS_TOKEN).equals(exchange.getRequestHeaders().getFirst("Authorization"))
              && !body.contains("forbidden");
      byte[] reply =
          (allowed
                  ? "{\"token\":\"" + TOKEN + "\",\"" + expiryField + "\":\"" + EXPIRY + "\"}"
                  : "{\"error_code\":\"PERMISSION_DENIED\",\"message\":\"not for " + TOKEN + "\"}")
              .getBytes(UTF_8);
      exchange.getResponseHeaders().add("Content-Type", "application/json");
      exchange.sendResponseHeaders(allowed ? 200 : 403, reply.length);
      exchange.getResponseBody().write(reply);
    }
  }
}
