/** Hibernate's second-level cache on PostgreSQL. */
@SuppressWarnings({"requires-automatic", "requires-transitive-automatic"})
module org.pgjcache.hibernate {
  requires transitive org.hibernate.orm.core;
  requires transitive org.pgjcache;
  requires jakarta.persistence;
  requires java.naming;
  requires org.slf4j;

  exports org.pgjcache.hibernate;

  provides org.hibernate.boot.registry.selector.StrategyRegistrationProvider with
      org.pgjcache.hibernate.internal.ShortName;
}
