package org.pgjcache.internal.framework;

import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.store.entry.EncodedEntry;
import org.pgjcache.internal.store.entry.Tags;

/**
 * A key that a cache can hold, perhaps with a value as it was when the entry was made. Entries are
 * equal if they belong in the same row.
 */
public final class CacheEntry {
  static final Supplier<Tags> UNTAGGED = () -> Tags.NONE;

  final Object key;
  final @Nullable Object value;
  final EncodedEntry encoded;
  final Supplier<Tags> tags;

  CacheEntry(Object key, @Nullable Object value, EncodedEntry encoded, Supplier<Tags> tags) {
    this.tags = tags;
    this.key = key;
    this.value = value;
    this.encoded = encoded;
  }

  public boolean hasValue() {
    return encoded.value() != null;
  }

  public CacheEntry withoutValue() {
    return hasValue() ? new CacheEntry(key, null, EncodedEntry.of(id()), UNTAGGED) : this;
  }

  /** Returns whether an entry for the same row is also for the same key, which is not certain. */
  public boolean hasKeyOf(CacheEntry other) {
    return id().agreesWith(other.id());
  }

  /** Returns about how many bytes this holds. */
  public long size() {
    return encoded.size();
  }

  /** Returns a number that stands for the row, and does not keep the key alive. */
  public long fingerprint() {
    return id().hash();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof CacheEntry entry && id().equals(entry.id());
  }

  @Override
  public int hashCode() {
    return id().hashCode();
  }

  Key id() {
    return encoded.key();
  }

  /** Groups entries that can share a statement. */
  static Map<Tags, List<EncodedEntry>> byTags(Collection<CacheEntry> entries) {
    return entries.stream()
        .collect(
            Collectors.groupingBy(
                entry -> entry.tags.get(),
                Collectors.collectingAndThen(
                    Collectors.toList(), alike -> ordered(alike.stream()))));
  }

  /** Returns the entries' stored forms, in the order they are locked in. */
  static List<EncodedEntry> ordered(Stream<CacheEntry> entries) {
    return entries
        .map(entry -> entry.encoded)
        .sorted(Comparator.comparing(EncodedEntry::key))
        .toList();
  }
}
