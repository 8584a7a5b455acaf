package org.pgjcache.internal.jcache;

import org.pgjcache.internal.jcache.read.LoaderReads;
import org.pgjcache.internal.jcache.read.Loads;
import org.pgjcache.internal.jcache.read.Reads;
import org.pgjcache.internal.jcache.read.Scans;
import org.pgjcache.internal.jcache.write.GuardedWrites;
import org.pgjcache.internal.jcache.write.Processors;
import org.pgjcache.internal.jcache.write.Writes;
import org.pgjcache.internal.store.connection.Session;

/** A cache's operations, bound to where their statements run. */
public record Operations<K, V>(
    Session session,
    Reads<K, V> reads,
    LoaderReads<K, V> loaderReads,
    Loads<K, V> loads,
    Writes<K, V> writes,
    GuardedWrites guarded,
    Processors<K, V> processors,
    Scans<K, V> scans) {}
