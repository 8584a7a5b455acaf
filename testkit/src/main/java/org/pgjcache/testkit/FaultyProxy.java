package org.pgjcache.testkit;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;

/** A TCP proxy between two loopback ports that can hold back or swallow what it carries. */
public final class FaultyProxy implements AutoCloseable {
  private final ServerSocket listener;
  private final int target;
  private final List<Socket> sockets = new CopyOnWriteArrayList<>();
  private final AtomicLong requests = new AtomicLong();
  private final AtomicLong connections = new AtomicLong();
  private volatile Duration delay = Duration.ZERO;
  private final AtomicInteger held = new AtomicInteger();
  private volatile CountDownLatch requestGate = new CountDownLatch(0);
  private volatile CountDownLatch replyGate = new CountDownLatch(0);

  /** Starts forwarding to this port. */
  public FaultyProxy(int target) throws IOException {
    this.target = target;
    listener = new ServerSocket(0, 100, InetAddress.getLoopbackAddress());
    spawn(this::accept);
  }

  public int port() {
    return listener.getLocalPort();
  }

  /** Returns how many times clients have sent something. */
  public long requests() {
    return requests.get();
  }

  /** Returns how many streams have bytes held back now. */
  public int held() {
    return held.get();
  }

  /** Lets requests through, and holds back what the server sends. */
  public void holdReplies() {
    replyGate = new CountDownLatch(1);
  }

  /** Goes silent in both directions, closing nothing. */
  public void blackHole() {
    requestGate = new CountDownLatch(1);
    holdReplies();
  }

  /** Delays each reply by this much, as a long way would. */
  public void delayReplies(Duration newDelay) {
    delay = newDelay;
  }

  /** Closes the connections that there are, and takes new ones. */
  public void cut() throws IOException {
    for (Socket socket : sockets) {
      socket.close();
    }
  }

  /** Returns how many connections clients have opened. */
  public long connections() {
    return connections.get();
  }

  /** Delivers what was held back, and what follows. */
  public void heal() {
    requestGate.countDown();
    replyGate.countDown();
  }

  @Override
  public void close() throws IOException {
    listener.close();
    cut();
    heal();
  }

  private Void accept() throws IOException {
    while (true) {
      Socket client = listener.accept();
      sockets.add(client);
      connections.incrementAndGet();
      try {
        var server = new Socket(InetAddress.getLoopbackAddress(), target);
        sockets.add(server);
        spawn(
            () ->
                pump(
                    client,
                    server,
                    () -> {
                      requests.incrementAndGet();
                      return requestGate;
                    }));
        spawn(
            () ->
                pump(
                    server,
                    client,
                    () -> {
                      LockSupport.parkNanos(delay.toNanos());
                      return replyGate;
                    }));
      } catch (IOException serverDown) {
        client.close();
      }
    }
  }

  private Void pump(Socket from, Socket to, Supplier<CountDownLatch> gates)
      throws IOException, InterruptedException {
    try (from;
        to) {
      to.setTcpNoDelay(true);
      var buffer = new byte[65536];
      int length;
      do {
        length = from.getInputStream().read(buffer);
        CountDownLatch gate = gates.get();
        if (gate.getCount() > 0) {
          held.incrementAndGet();
          gate.await();
          held.decrementAndGet();
        }
        to.getOutputStream().write(buffer, 0, Math.max(length, 0));
      } while (length >= 0);
      return null;
    }
  }

  /** Runs until a socket closes; that exception is how each of these threads ends. */
  private static void spawn(Callable<Void> work) {
    var thread = new Thread(new FutureTask<>(work), "faulty-proxy");
    thread.setDaemon(true);
    thread.start();
  }
}
