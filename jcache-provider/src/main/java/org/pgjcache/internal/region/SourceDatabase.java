package org.pgjcache.internal.region;

import java.util.Map;
import java.util.Optional;
import javax.sql.DataSource;
import org.pgjcache.internal.config.ApplicationDatabase;
import org.pgjcache.internal.config.Endpoint;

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

  /** Returns this database with each credential replaced that is given. */
  public SourceDatabase withCredentials(Optional<String> user, Optional<String> password) {
    return new SourceDatabase(endpoint.withCredentials(user, password.map(Endpoint::fixed)));
  }
}
