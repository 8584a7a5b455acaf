/** pgjcache's meters for Micrometer. */
@SuppressWarnings({"requires-automatic", "requires-transitive-automatic"})
module org.pgjcache.micrometer {
  requires transitive micrometer.core;
  requires transitive org.pgjcache;

  exports org.pgjcache.micrometer;
}
