/** Passwords for Databricks Lakebase. */
@SuppressWarnings({"requires-automatic", "requires-transitive-automatic"})
module org.pgjcache.lakebase {
  requires transitive databricks.sdk.java;
  requires transitive org.pgjcache;
  requires com.google.protobuf;

  exports org.pgjcache.lakebase;
}
