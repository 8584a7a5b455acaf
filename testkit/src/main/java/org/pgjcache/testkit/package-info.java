/** Real PostgreSQL servers, further JVMs and a faulty network, all on loopback. */
@NullMarked
package org.pgjcache.testkit;

import org.jspecify.annotations.NullMarked;
