package org.pgjcache.benchmarks.servers;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.ScheduledExecutorService;

/**
 * A TCP proxy between two loopback ports that delivers what the server sends a fixed time late. As
 * on a long wire, bytes do not wait for those before them to arrive, so a stream of notifications
 * is no later than a single reply.
 */
public final class DelayingProxy implements AutoCloseable {
  private static final int BUFFER = 64 * 1024;
  private static final int BACKLOG = 200;

  private final ServerSocket listener;
  private final int target;
  private final long delayNanos;

  /** One thread and one delay keep each connection's bytes in order. */
  private final ScheduledExecutorService wire =
      Executors.newSingleThreadScheduledExecutor(DelayingProxy::daemon);

  public DelayingProxy(int target, Duration delay) throws IOException {
    this.target = target;
    delayNanos = delay.toNanos();
    listener = new ServerSocket(0, BACKLOG, InetAddress.getLoopbackAddress());
    spawn(this::accept);
  }

  public int port() {
    return listener.getLocalPort();
  }

  @Override
  public void close() throws IOException {
    wire.shutdown();
    listener.close();
  }

  private Void accept() throws IOException {
    while (true) {
      Socket client = listener.accept();
      Socket server;
      try {
        server = new Socket(InetAddress.getLoopbackAddress(), target);
      } catch (ConnectException notUpYet) {
        client.close();
        continue;
      }
      client.setTcpNoDelay(true);
      server.setTcpNoDelay(true);
      spawn(() -> forwardRequests(client, server));
      spawn(() -> forwardReplies(server, client));
    }
  }

  private static long forwardRequests(Socket client, Socket server) throws IOException {
    try (server) {
      var buffer = new byte[BUFFER];
      long total = 0;
      for (int length; (length = client.getInputStream().read(buffer)) >= 0; total += length) {
        server.getOutputStream().write(buffer, 0, length);
      }
      return total;
    }
  }

  private Void forwardReplies(Socket server, Socket client) throws IOException {
    try {
      var buffer = new byte[BUFFER];
      for (int length; (length = server.getInputStream().read(buffer)) >= 0; ) {
        byte[] reply = Arrays.copyOf(buffer, length);
        later(() -> client.getOutputStream().write(reply));
      }
      return null;
    } finally {
      later(client::close);
    }
  }

  private interface Delivery {
    void run() throws IOException;
  }

  /** A delivery fails only if the client has gone, which ends its requests too. */
  private void later(Delivery delivery) {
    var unused =
        wire.schedule(
            () -> {
              delivery.run();
              return null;
            },
            delayNanos,
            NANOSECONDS);
  }

  /** The work ends, by an exception or not, when its socket closes. */
  private static void spawn(Callable<?> work) {
    daemon(new FutureTask<>(work)).start();
  }

  private static Thread daemon(Runnable work) {
    var thread = new Thread(work, "delaying-proxy");
    thread.setDaemon(true);
    return thread;
  }
}
