package org.pgjcache.internal.codec.key;

import java.lang.reflect.Array;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.config.Setting;

/**
 * Writes a key as text that is the same, on every JVM, for exactly the keys that are equal to it.
 */
final class CanonicalForm {
  private final int maxDepth;
  private final int maxLength;
  private int depth;

  CanonicalForm(int maxDepth, int maxLength) {
    this.maxDepth = maxDepth;
    this.maxLength = maxLength;
  }

  /** Returns the form, or throws IllegalArgumentException saying what to do. */
  String of(@Nullable Object value) {
    if (++depth > maxDepth) {
      throw new IllegalArgumentException(
          "it refers to itself, or nests deeper than " + Setting.MAX_DEPTH + " (" + maxDepth + ")");
    }
    String form = value == null ? "null" : unchecked(value);
    if (form.length() > maxLength) {
      throw tooLarge();
    }
    depth--;
    return form;
  }

  private String unchecked(Object value) {
    if (value instanceof String string) {
      return quote(string);
    }
    String scalar = ScalarForms.of(value);
    if (scalar != null) {
      return scalar;
    }
    if (value instanceof List<?> list) {
      return "[" + join(list.stream().map(this::of)) + "]";
    }
    if (value instanceof Set<?> set) {
      return "Set[" + join(set.stream().map(this::of).map(bounded()).sorted()) + "]";
    }
    if (value instanceof Map<?, ?> map) {
      return "Map[" + join(map.entrySet().stream().map(this::pair).map(bounded()).sorted()) + "]";
    }
    if (value instanceof Map.Entry<?, ?> entry) {
      return "Entry(" + pair(entry) + ")";
    }
    if (value instanceof Optional<?> optional) {
      return "Optional(" + of(optional.orElse(null)) + ")";
    }
    if (value.getClass().isArray()) {
      return array(value);
    }
    EqualityState state = EqualityState.of(value);
    return state.type().getName()
        + "{"
        + join(state.fields().stream().map(field -> field.name() + "=" + of(field.value())))
        + "}";
  }

  /** Arrays count by their content, which is how the keys that hold them compare them. */
  private String array(Object array) {
    if (array instanceof byte[] bytes) {
      if (bytes.length > maxLength) {
        throw tooLarge();
      }
      return "bytes(" + Base64.getEncoder().encodeToString(bytes) + ")";
    }
    return (array instanceof Object[] ? "Array" : array.getClass().getComponentType().getName())
        + "["
        + join(IntStream.range(0, Array.getLength(array)).mapToObj(i -> of(Array.get(array, i))))
        + "]";
  }

  private String pair(Map.Entry<?, ?> entry) {
    return of(entry.getKey()) + "=" + of(entry.getValue());
  }

  private String join(Stream<String> forms) {
    return forms.map(bounded()).collect(Collectors.joining(","));
  }

  /** Gives up on a huge collection before all of it is written out. */
  private UnaryOperator<String> bounded() {
    var total = new AtomicLong();
    return form -> {
      if (total.addAndGet(form.length()) > maxLength) {
        throw tooLarge();
      }
      return form;
    };
  }

  private IllegalArgumentException tooLarge() {
    return new IllegalArgumentException(
        "it is over " + Setting.MAX_KEY_SIZE + " (" + Messages.size(maxLength) + ")");
  }

  static String quote(String text) {
    return '"' + text.replace("\\", "\\\\").replace("\"", "\\\"") + '"';
  }
}
