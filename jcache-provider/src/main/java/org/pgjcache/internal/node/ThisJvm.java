package org.pgjcache.internal.node;

import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Optional;
import java.util.Properties;
import java.util.stream.Stream;
import org.pgjcache.internal.store.feed.NodeStatusStore.Origin;

/** Where this JVM's nodes run. It is found on first use, since a host's name may take a look-up. */
final class ThisJvm {
  private static final String UNKNOWN = "unknown";

  static final Origin ORIGIN = new Origin(host(), ProcessHandle.current().pid(), version());

  private ThisJvm() {}

  private static String host() {
    return Stream.of("HOSTNAME", "COMPUTERNAME")
        .flatMap(variable -> Stream.ofNullable(System.getenv(variable)))
        .filter(name -> !name.isBlank())
        .findFirst()
        .orElseGet(ThisJvm::lookUpHost);
  }

  private static String lookUpHost() {
    try {
      return InetAddress.getLocalHost().getHostName();
    } catch (UnknownHostException e) {
      return UNKNOWN;
    }
  }

  /** The manifest comes second: a module's is not read, and a shaded jar has the application's. */
  private static String version() {
    var build = new Properties();
    try (InputStream file =
        ThisJvm.class.getResourceAsStream("/META-INF/maven/org.pgjcache/pgjcache/pom.properties")) {
      if (file != null) {
        build.load(file);
      }
    } catch (IOException e) {
      return UNKNOWN;
    }
    return Optional.ofNullable(build.getProperty("version"))
        .or(() -> Optional.ofNullable(ThisJvm.class.getPackage().getImplementationVersion()))
        .orElse(UNKNOWN);
  }
}
