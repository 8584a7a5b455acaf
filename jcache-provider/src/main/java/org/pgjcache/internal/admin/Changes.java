package org.pgjcache.internal.admin;

import java.util.List;
import java.util.Optional;
import org.pgjcache.internal.store.schema.Diagnosis;
import org.pgjcache.internal.store.schema.Layout;
import org.pgjcache.internal.store.schema.SetupResult;

/**
 * What setting up or upgrading did.
 *
 * @param any whether any DDL ran
 * @param wiped whether an installation was dropped first
 * @param upgradedFrom the earlier revision, if the installation had one
 * @param repaired what was wrong with it
 */
public record Changes(
    boolean any, boolean wiped, Optional<Integer> upgradedFrom, List<String> repaired) {
  /** The revision of the tables and functions that this release creates. */
  public static final int REVISION = Diagnosis.REVISION;

  static Changes of(SetupResult result, Layout.Existing existing) {
    Diagnosis before = result.before();
    return existing == Layout.Existing.DROP
        ? new Changes(true, before.state() != Diagnosis.State.ABSENT, Optional.empty(), List.of())
        : new Changes(
            result.changed(),
            false,
            before.state() == Diagnosis.State.EARLIER
                ? Optional.of(before.revision())
                : Optional.empty(),
            before.faults());
  }
}
