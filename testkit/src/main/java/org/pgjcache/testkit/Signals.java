package org.pgjcache.testkit;

import java.io.IOException;

/** Sends the POSIX signals that Java has no API for. */
final class Signals {
  private Signals() {}

  static void send(String signal, long pid) throws IOException {
    Process kill = new ProcessBuilder("sh", "-c", "kill -" + signal + " " + pid).start();
    if (kill.onExit().join().exitValue() != 0) {
      throw new IOException("Could not send SIG" + signal + " to process " + pid);
    }
  }
}
