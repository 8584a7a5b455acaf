package org.pgjcache.cli.internal;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import com.fasterxml.jackson.databind.ObjectWriter;
import com.fasterxml.jackson.databind.json.JsonMapper;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.base.Messages;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/**
 * A command's output: results on standard output, as text or JSON; progress and remarks on standard
 * error. Users' text cannot steer the terminal.
 */
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class Output {
  private static final ObjectWriter JSON =
      JsonMapper.builder().enable(JsonWriteFeature.ESCAPE_NON_ASCII).build().writer();

  @Spec(Spec.Target.MIXEE)
  private CommandSpec command;

  @Option(names = "--json", description = "Print JSON.")
  private boolean json;

  private Deadline nextProgress = new Deadline(Duration.ofSeconds(1));

  /** Returns a JSON object of names and values in turn. */
  static Map<String, @Nullable Object> object(@Nullable Object... namesAndValues) {
    var object = new LinkedHashMap<String, @Nullable Object>();
    for (int i = 0; i < namesAndValues.length; i += 2) {
      object.put(String.valueOf(namesAndValues[i]), namesAndValues[i + 1]);
    }
    return object;
  }

  void result(Object asJson, List<String> lines) {
    if (json) {
      out().println(toJson(asJson));
    } else {
      lines.forEach(line -> out().println(Messages.printable(line)));
    }
  }

  void result(Object asJson, String line) {
    result(asJson, List.of(line));
  }

  /**
   * Prints items as they come, one a line or as a JSON array, until they end or nobody reads on.
   */
  <T> void each(Iterator<T> items, Function<T, Object> asJson, Function<T, String> asLine) {
    out().print(json ? "[" : "");
    for (long count = 0; items.hasNext() && !(count % 1000 == 0 && out().checkError()); count++) {
      T item = items.next();
      if (json) {
        out().print((count == 0 ? "" : ",") + toJson(asJson.apply(item)));
      } else {
        out().println(Messages.printable(asLine.apply(item)));
      }
    }
    if (json) {
      out().println("]");
    }
  }

  /** Returns what prints a running total, once a second. */
  LongConsumer progress(String what) {
    return total -> {
      if (nextProgress.hasPassed()) {
        nextProgress = new Deadline(Duration.ofSeconds(1));
        remark(total + " " + what + " so far");
      }
    };
  }

  void remark(String line) {
    command.commandLine().getErr().println(Messages.printable(line));
  }

  void raw(String text) {
    out().print(text);
  }

  private PrintWriter out() {
    return command.commandLine().getOut();
  }

  private static String toJson(Object value) {
    try {
      return JSON.writeValueAsString(value);
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }
}
