package org.pgjcache.internal.codec.shape;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.Serializable;
import java.lang.reflect.Field;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;

class FieldWriterTest {
  static final class Point implements Serializable {
    private static final long serialVersionUID = 1;
    final int x;
    final String label;

    Point(int x, String label) {
      this.x = x;
      this.label = label;
    }
  }

  @Test
  @EnabledForJreRange(minVersion = 24)
  void finalFieldsOfASerializableClassAreSetWithoutReflection() throws Exception {
    List<Field> fields = Shape.of(Point.class).fields();
    var point = new Point(0, null);
    var writer = new FieldWriter(fields, field -> true);

    writer.writeInBulk(point, new Object[] {"a", 7}, 1);
    assertThat(point).extracting("label", "x").containsExactly("a", 0);
    writer.writeInBulk(point, new Object[] {"a", 7}, 2);
    assertThat(point).extracting("label", "x").containsExactly("a", 7);
  }
}
