/**
 * A JCache provider on PostgreSQL. An application module opens to it the packages of the classes
 * that it caches.
 */
@SuppressWarnings({"module", "requires-automatic", "requires-transitive-automatic"})
module org.pgjcache {
  requires transitive cache.api;
  requires transitive com.esotericsoftware.kryo;
  requires transitive java.sql;
  requires com.github.benmanes.caffeine;
  requires com.zaxxer.hikari;
  requires java.management;
  requires java.naming;
  requires java.security.sasl;
  requires java.xml;
  requires jdk.unsupported;
  requires org.lz4.java;
  requires org.objenesis;
  requires org.postgresql.jdbc;
  requires org.slf4j;
  requires static transitive org.jspecify;
  requires static com.fasterxml.jackson.databind;
  requires static org.checkerframework.checker.qual;

  exports org.pgjcache;
  exports org.pgjcache.internal.admin to
      org.pgjcache.cli;
  exports org.pgjcache.internal.base to
      org.pgjcache.cli,
      org.pgjcache.hibernate,
      org.pgjcache.spring;
  exports org.pgjcache.internal.framework to
      org.pgjcache.spring;
  exports org.pgjcache.internal.region to
      org.pgjcache.hibernate;

  provides javax.cache.spi.CachingProvider with
      org.pgjcache.PgCachingProvider;
}
