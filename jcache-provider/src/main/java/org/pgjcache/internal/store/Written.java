package org.pgjcache.internal.store;

import java.util.List;

/** The results of a write, in the order of its keys, and what it has to wait for. */
public record Written(List<Result> results, List<Ticket> tickets) {}
