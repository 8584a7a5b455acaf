package org.pgjcache.hibernate.internal.mapping;

import java.sql.SQLException;
import javax.sql.DataSource;
import org.hibernate.engine.jdbc.connections.spi.ConnectionProvider;

/** Recognizes Spring's routing data sources, which pick a database unknown to Hibernate. */
public final class Routing {
  private static final String ROUTER =
      "org.springframework.jdbc.datasource.lookup.AbstractRoutingDataSource";

  private Routing() {}

  public static boolean isDoneBy(ConnectionProvider provider) {
    if (!provider.isUnwrappableAs(DataSource.class)) {
      return false;
    }
    try {
      Class<?> router =
          Class.forName(ROUTER, false, Thread.currentThread().getContextClassLoader());
      DataSource source = provider.unwrap(DataSource.class);
      return router.isInstance(source) || source.isWrapperFor(router);
    } catch (ClassNotFoundException | SQLException | RuntimeException none) {
      return false;
    }
  }
}
