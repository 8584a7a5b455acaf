package org.pgjcache.internal.config;

import java.util.Optional;
import javax.sql.DataSource;

/** Where a manager's connections come from. */
public sealed interface Connections {
  /** Returns where the feed connects, if not where everything else does. */
  Optional<Endpoint> listen();

  /** From a pool of our own. */
  record Owned(Endpoint endpoint, Optional<Endpoint> listen) implements Connections {}

  /** From the application's data source. */
  record Borrowed(DataSource dataSource, Optional<Endpoint> listen) implements Connections {}
}
