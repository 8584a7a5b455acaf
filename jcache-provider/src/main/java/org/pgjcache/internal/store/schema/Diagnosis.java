package org.pgjcache.internal.store.schema;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.store.connection.Names;

/**
 * How an installation differs from this release's blueprint.
 *
 * @param faults what it has lost of its own revision, in words
 * @param usable whether a node of this release can work on it as it is
 */
public record Diagnosis(
    State state,
    int revision,
    boolean logged,
    Set<Layout.Feature> features,
    List<String> faults,
    boolean usable) {
  /** The revision that this release creates. */
  public static final int REVISION = Blueprint.CURRENT.revision();

  /** Which release's installation it is. */
  public enum State {
    ABSENT,
    EARLIER,
    CURRENT,
    /** Its parts are that release's affair; nodes of this one can run on it. */
    LATER
  }

  static Diagnosis of(Survey found, Blueprint blueprint, Names names) {
    State state =
        !found.installed()
            ? State.ABSENT
            : found.revision() < blueprint.revision()
                ? State.EARLIER
                : found.revision() == blueprint.revision() ? State.CURRENT : State.LATER;
    List<Part> lacking = state == State.LATER ? List.of() : found.lacks(blueprint.parts(names));
    var faults = new LinkedHashMap<String, String>();
    for (Part part : state == State.ABSENT ? List.<Part>of() : lacking) {
      // What belongs to a missing table or function goes without saying.
      if (part.since() <= found.revision() && !faults.containsKey(part.of())) {
        fault(part, found, state)
            .ifPresent(fault -> faults.put(part.name(), Messages.printable(fault)));
      }
    }
    String meta = "table " + names.of("meta");
    if (state != State.ABSENT && found.format().isEmpty()) {
      faults.putIfAbsent(meta, Messages.printable("the row of " + meta + " is missing"));
    }
    if (state == State.EARLIER
        && found.features().isEmpty()
        && Stream.of("entries", "nodes", "subscriptions", "events")
            .noneMatch(table -> found.has().contains("table " + names.of(table)))) {
      faults.put(
          "isolation",
          "any record of whether users were isolated is missing; if they were, give setup --isolate-users before any --grant");
    }
    return new Diagnosis(
        state,
        found.revision(),
        found.logged(),
        found.features(),
        List.copyOf(faults.values()),
        found.format().isPresent()
            && lacking.stream().noneMatch(part -> part.need() == Part.Need.ESSENTIAL));
  }

  private static Optional<String> fault(Part part, Survey found, State state) {
    if (!found.has().contains(part.name())) {
      return Optional.of(part.name() + " is missing");
    }
    if (part.locks().isPresent()) {
      return Optional.of(
          part.name()
              + (part.name().startsWith("trigger ") ? " is disabled" : " has been altered"));
    }
    // An earlier release's functions differ anyway.
    return state == State.CURRENT
        ? Optional.of(part.name() + " has been altered")
        : Optional.empty();
  }
}
