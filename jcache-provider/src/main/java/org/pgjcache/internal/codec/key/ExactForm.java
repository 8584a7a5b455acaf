package org.pgjcache.internal.codec.key;

import java.lang.reflect.Field;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.codec.shape.Shape;

/**
 * Writes, in one pass, a key all of whose parts have an {@code equals} that is known: strings,
 * numbers, enums and the like, and records and Spring's keys of such, nested in any way. The text
 * is the {@link CanonicalForm}, escaped. It takes no trials to find, and no unequal key has it.
 */
final class ExactForm {
  /** Keys are rarely deeper, and this much is safe on any stack. */
  private static final int DEEPEST = 32;

  private static final int USUAL_LENGTH = 112;
  private static final String SIMPLE_KEY = SimpleKeys.NAME + "{" + SimpleKeys.FIELD + "=Array[";

  private final StringBuilder text = new StringBuilder(USUAL_LENGTH);
  private final int maxLength;

  private ExactForm(int maxLength) {
    this.maxLength = maxLength;
  }

  /** Returns the prefix and the form, or null if the key is of another kind or over a limit. */
  static @Nullable String of(String prefix, Object key, int maxDepth, int maxLength) {
    // The commonest of all, and quicker without a builder.
    if (key instanceof Long number && maxLength >= USUAL_LENGTH) {
      return prefix + "Long(" + number.longValue() + ')';
    }
    var form = new ExactForm(maxLength);
    form.text.append(prefix);
    return form.write(key, Math.min(maxDepth, DEEPEST)) ? form.text.toString() : null;
  }

  private boolean write(@Nullable Object value, int levels) {
    return levels > 0 && unchecked(value, levels) && text.length() <= maxLength;
  }

  private boolean unchecked(@Nullable Object value, int levels) {
    if (value == null) {
      text.append("null");
    } else if (value instanceof String string) {
      return string(string);
    } else if (value instanceof Long number) {
      text.append("Long(").append(number.longValue()).append(')');
    } else if (value instanceof Integer number) {
      text.append("Integer(").append(number.intValue()).append(')');
    } else if (value instanceof Record) {
      return record(value, levels);
    } else {
      @Nullable Object[] arguments = SimpleKeys.arguments(value);
      return arguments != null ? simpleKey(arguments, levels) : scalar(value);
    }
    return true;
  }

  private boolean string(String string) {
    if (string.length() > maxLength) {
      return false;
    }
    if (isPlain(string)) {
      text.append('"').append(string).append('"');
    } else {
      text.append(KeyText.escape(CanonicalForm.quote(string)));
    }
    return true;
  }

  private static boolean isPlain(String string) {
    for (int i = 0; i < string.length(); i++) {
      char next = string.charAt(i);
      if (next == '"' || next == '\\' || KeyText.mayNeedEscape(next)) {
        return false;
      }
    }
    return true;
  }

  private boolean scalar(Object value) {
    String form = ScalarForms.exact(value);
    if (form != null) {
      text.append(value instanceof Character ? KeyText.escape(form) : form);
    }
    return form != null;
  }

  private boolean record(Object record, int levels) {
    Shape shape = Shape.of(record.getClass());
    if (!shape.hasGeneratedEquals() || !shape.isOpen() || isContainer(record)) {
      return false;
    }
    text.append(shape.type().getName()).append('{');
    int start = text.length();
    List<Field> fields = shape.fields();
    @Nullable Object[] values = shape.read(record);
    for (int i = 0; i < values.length; i++) {
      if (EqualityState.isNeverWritten(fields.get(i), values[i])) {
        continue;
      }
      if (text.length() > start) {
        text.append(',');
      }
      text.append(fields.get(i).getName()).append('=');
      if (!write(values[i], levels - 1)) {
        return false;
      }
    }
    text.append('}');
    return true;
  }

  /** Those are written by their contents. */
  private static boolean isContainer(Object record) {
    return record instanceof Iterable<?>
        || record instanceof Map<?, ?>
        || record instanceof Map.Entry<?, ?>;
  }

  /** The array of arguments counts as a level of its own. */
  private boolean simpleKey(@Nullable Object[] arguments, int levels) {
    text.append(SIMPLE_KEY);
    for (int i = 0; i < arguments.length; i++) {
      if (i > 0) {
        text.append(',');
      }
      if (!write(arguments[i], levels - 2)) {
        return false;
      }
    }
    text.append("]}");
    return levels > 1;
  }
}
