/** Connections to PostgreSQL, the running of statements on them, and what their errors mean. */
@NullMarked
package org.pgjcache.internal.store.connection;

import org.jspecify.annotations.NullMarked;
