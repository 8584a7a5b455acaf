package org.pgjcache.internal.codec.shape;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;

/** Tells a record's generated {@code equals} from one that somebody wrote. */
final class RecordEquals {
  private RecordEquals() {}

  /**
   * The compiler makes the method final, as a programmer may too. But only the compiler's passes
   * the record and the other object to a call site, whose descriptor is then in the class file.
   */
  static boolean isGenerated(Method equals) {
    if (!Modifier.isFinal(equals.getModifiers())) {
      return false;
    }
    Class<?> type = equals.getDeclaringClass();
    String name = type.getName().replace('.', '/');
    try (InputStream file = type.getResourceAsStream("/" + name + ".class")) {
      // A native image has no class files, and a class that was made at run time has none either.
      return file == null
          || new String(file.readAllBytes(), ISO_8859_1)
              .contains(
                  new String(("(L" + name + ";Ljava/lang/Object;)Z").getBytes(UTF_8), ISO_8859_1));
    } catch (IOException e) {
      return false;
    }
  }
}
