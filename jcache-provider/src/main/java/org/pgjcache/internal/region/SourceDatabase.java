package org.pgjcache.internal.region;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.Map;
import java.util.Optional;
import javax.sql.DataSource;
import org.pgjcache.internal.base.Hashes;
import org.pgjcache.internal.config.ApplicationDatabase;
import org.pgjcache.internal.config.Endpoint;
import org.pgjcache.internal.store.source.DatabaseIdentity;
import org.postgresql.PGConnection;

/** The database whose rows the regions cache. They are kept there too, unless a URL is set. */
public final class SourceDatabase {
  final Endpoint endpoint;

  private SourceDatabase(Endpoint endpoint) {
    this.endpoint = endpoint;
  }

  /** Reads where a data source connects. */
  public static SourceDatabase of(DataSource dataSource) {
    return new SourceDatabase(ApplicationDatabase.of(dataSource));
  }

  /**
   * Parses a URL.
   *
   * @param origin where the URL came from, for errors
   * @param options further properties for the driver
   */
  public static SourceDatabase at(String origin, String url, Map<String, String> options) {
    return new SourceDatabase(Endpoint.parse(origin, url).withOptions(options));
  }

  /**
   * Returns a number that is the same for connections on which a table's name means the same rows.
   */
  public static long identify(Connection connection) throws SQLException {
    return Hashes.of(DatabaseIdentity.of(connection));
  }

  /** Returns the driver's own connection, if it is PostgreSQL's and the pool reveals it. */
  public static Optional<Connection> beneathPool(Connection connection) throws SQLException {
    return connection.isWrapperFor(PGConnection.class)
            && connection.unwrap(PGConnection.class) instanceof Connection physical
        ? Optional.of(physical)
        : Optional.empty();
  }

  /** Returns this database with each credential replaced that is given. */
  public SourceDatabase withCredentials(Optional<String> user, Optional<String> password) {
    return new SourceDatabase(endpoint.withCredentials(user, password.map(Endpoint::fixed)));
  }
}
