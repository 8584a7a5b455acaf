/** Logs pgjcache in to Databricks Lakebase. */
@NullMarked
package org.pgjcache.lakebase;

import org.jspecify.annotations.NullMarked;
