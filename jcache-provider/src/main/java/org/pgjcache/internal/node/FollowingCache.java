package org.pgjcache.internal.node;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.cache.CacheException;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.codec.key.KeyCodec;
import org.pgjcache.internal.config.TableColumns;
import org.pgjcache.internal.follow.Rule;
import org.pgjcache.internal.follow.Target;
import org.pgjcache.internal.store.entry.FenceWriter;
import org.pgjcache.internal.store.follow.FollowedTable;
import org.pgjcache.internal.store.follow.RowChange;

/** A cache as the target of the tables that its settings name. */
record FollowingCache(Removals removals, KeyCodec keys) implements Target {
  private static final Pattern NUMBER = Pattern.compile("-?\\d{1,19}(?:\\.\\d*)?(?:e\\+\\d{1,2})?");
  private static final Pattern UUID_TEXT =
      Pattern.compile("\\p{XDigit}{8}(?:-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");

  List<Rule> rules(List<TableColumns> follows) {
    return follows.stream().map(one -> new Rule(one.table(), one.columns(), this::keysOf)).toList();
  }

  @Override
  public String namespace() {
    return removals.namespace().settings().name();
  }

  @Override
  public Key whole() {
    return FenceWriter.FLOOR;
  }

  @Override
  public boolean isDerived() {
    return true;
  }

  @Override
  public Set<Key> evict(List<Key> outdated) {
    return removals.removeUnlessBusy(removals.namespace().floor().sift(outdated));
  }

  @Override
  public Set<Key> evictAll() {
    return removals.clearUnlessBusy();
  }

  private Optional<List<Key>> keysOf(RowChange row, FollowedTable table) {
    if (!Collections.disjoint(row.columns(), table.lenient())) {
      return Optional.empty();
    }
    try {
      return Optional.of(
          Stream.concat(row.before().stream(), row.after().stream())
              .filter(Objects::nonNull)
              .distinct()
              .flatMap(text -> meanings(text).stream())
              .map(keys::identify)
              .toList());
    } catch (CacheException tooLargeHere) {
      return Optional.empty();
    }
  }

  /** Other nodes may have keys of other types than this one. */
  private static List<Object> meanings(String text) {
    // A column of fixed width pads its text.
    String bare = text.stripTrailing();
    var meanings = new ArrayList<Object>(List.of(text, bare));
    BigDecimal number = NUMBER.matcher(bare).matches() ? new BigDecimal(bare) : null;
    if (number != null && number.stripTrailingZeros().scale() <= 0) {
      BigInteger whole = number.toBigInteger();
      if (whole.bitLength() < Long.SIZE) {
        meanings.add(whole.longValue());
      }
      if (whole.bitLength() < Integer.SIZE) {
        meanings.add(whole.intValue());
      }
    } else if (UUID_TEXT.matcher(bare).matches()) {
      meanings.add(UUID.fromString(bare));
      meanings.add(bare.toUpperCase(Locale.ROOT));
    }
    return meanings;
  }
}
