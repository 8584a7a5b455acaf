package org.pgjcache.internal.admin;

import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.pgjcache.internal.store.schema.Layout;

/**
 * What an operator asks {@code setup} for.
 *
 * @param logged whether the entry table survives a crash; empty leaves an existing one as it is
 * @param roles who gets the rights that an application needs
 * @param tablespace where the tables and indexes belong; empty leaves existing ones where they are
 */
public record Setup(
    Optional<Boolean> logged,
    Set<Option> options,
    List<String> roles,
    Optional<String> tablespace) {
  /** Asks for no tablespace. */
  public Setup(Optional<Boolean> logged, Set<Option> options, List<String> roles) {
    this(logged, options, roles, Optional.empty());
  }

  /** What else is asked for. */
  public enum Option {
    ISOLATE_USERS,
    DISTRIBUTE,
    /** Drops whatever is there first. */
    WIPE
  }

  Layout layout() {
    Set<Layout.Feature> features = EnumSet.noneOf(Layout.Feature.class);
    if (options.contains(Option.ISOLATE_USERS)) {
      features.add(Layout.Feature.ISOLATED);
    }
    if (options.contains(Option.DISTRIBUTE)) {
      features.add(Layout.Feature.DISTRIBUTED);
    }
    return new Layout(logged, features, roles, tablespace);
  }

  Layout.Existing existing() {
    return options.contains(Option.WIPE) ? Layout.Existing.DROP : Layout.Existing.KEEP;
  }
}
