package org.pgjcache.hibernate.internal.follow;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.pgjcache.internal.region.TableRule;

/** Finds what SQL selects from: tables, views, functions and common table expressions alike. */
final class FromClauses {
  private static final Pattern TOKEN =
      Pattern.compile("(?s)'[^']*'|--[^\\n]*|/\\*.*?\\*/|([(),]|" + TableRule.NAME + ")");

  private enum Clause {
    SELECT,
    FROM,
    OTHER
  }

  private final List<String> sources = new ArrayList<>();
  private final Deque<Clause> around = new ArrayDeque<>();
  private Clause clause = Clause.OTHER;
  private String previous = "";
  private boolean expectsSource;

  private FromClauses() {}

  /** Returns each name as it is written, as often as it occurs. */
  static List<String> sourcesIn(String sql) {
    var clauses = new FromClauses();
    for (Matcher token = TOKEN.matcher(sql); token.find(); ) {
      if (token.group(1) != null) {
        clauses.read(token.group(1));
      }
    }
    return clauses.sources;
  }

  private void read(String token) {
    String word = token.toLowerCase(Locale.ROOT);
    boolean isSource = expectsSource;
    expectsSource = false;
    switch (word) {
      case "(" -> {
        around.push(clause);
        clause = isSource ? Clause.FROM : Clause.OTHER;
        expectsSource = isSource;
      }
      case ")" -> clause = around.isEmpty() ? Clause.OTHER : around.pop();
      case "select" -> clause = Clause.SELECT;
      case "from" -> {
        // The word is also part of "is distinct from", and of calls such as extract's.
        expectsSource = clause == Clause.SELECT && !previous.equals("distinct");
        clause = expectsSource ? Clause.FROM : clause;
      }
      case "join", "table" -> expectsSource = true;
      case "," -> expectsSource = clause == Clause.FROM;
      case "only", "lateral" -> expectsSource = isSource;
      case "where", "group", "order", "window", "for", "values" -> clause = Clause.OTHER;
      default -> {
        if (isSource) {
          sources.add(token);
        }
      }
    }
    previous = word;
  }
}
