package org.pgjcache.internal.store.schema;

/**
 * What bringing an installation to a layout came to.
 *
 * @param before how it was found
 * @param changed whether any DDL ran
 */
public record SetupResult(Diagnosis before, boolean changed) {}
