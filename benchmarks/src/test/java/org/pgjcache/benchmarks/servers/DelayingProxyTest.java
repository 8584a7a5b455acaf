package org.pgjcache.benchmarks.servers;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Random;
import org.junit.jupiter.api.Test;

class DelayingProxyTest {
  @Test
  void repliesArriveLateButWholeAndInOrder() throws Exception {
    Duration delay = Duration.ofMillis(50);
    var reply = new byte[20_000];
    new Random(1).nextBytes(reply);
    try (var listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        var proxy = new DelayingProxy(listener.getLocalPort(), delay);
        var client = new Socket(InetAddress.getLoopbackAddress(), proxy.port())) {
      client.getOutputStream().write(7);
      long start;
      try (Socket server = listener.accept()) {
        assertThat(server.getInputStream().read()).isEqualTo(7);
        start = System.nanoTime();
        for (int from = 0; from < reply.length; from += 100) {
          server.getOutputStream().write(reply, from, 100);
        }
      }
      assertThat(client.getInputStream().readAllBytes()).isEqualTo(reply);
      assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThanOrEqualTo(delay);
    }
  }
}
