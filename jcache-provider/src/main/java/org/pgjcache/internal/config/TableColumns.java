package org.pgjcache.internal.config;

import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.pgjcache.internal.base.Messages;

/** A table and some of its columns, as in {@code price(id)}. */
public record TableColumns(TableName table, List<String> columns) {
  /** What such a list looks like, for an error. */
  public static final String FORM =
      "tables with optional columns, such as price(id), shop.\"Discount\"";

  private static final Pattern ITEM =
      Pattern.compile(
          "\\G\\s*(%s)\\s*(?:\\(\\s*((?:%2$s)(?:\\s*,\\s*(?:%2$s))*)\\s*\\))?\\s*(?:,\\s*|\\z)"
              .formatted(TableName.QUALIFIED, TableName.IDENTIFIER));

  /** Reads a list with commas between its items, or returns nothing if it is none. */
  public static Optional<List<TableColumns>> parse(String written) {
    var items = new ArrayList<TableColumns>();
    Matcher item = ITEM.matcher(written);
    int end = 0;
    while (item.find()) {
      items.add(
          new TableColumns(
              TableName.parse(item.group(1)).orElseThrow(),
              TableName.identifiers(requireNonNullElse(item.group(2), ""))));
      end = item.end();
    }
    return end == written.length() ? Optional.of(List.copyOf(items)) : Optional.empty();
  }

  @Override
  public String toString() {
    return table
        + (columns.isEmpty()
            ? ""
            : Messages.printable(
                columns.stream()
                    .map(TableName::spell)
                    .collect(Collectors.joining(", ", "(", ")"))));
  }
}
