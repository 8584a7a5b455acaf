package org.pgjcache.internal.codec;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.Serializable;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.InetAddress;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.sql.Timestamp;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.Period;
import java.time.Year;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Calendar;
import java.util.Collections;
import java.util.Comparator;
import java.util.Currency;
import java.util.Date;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.GregorianCalendar;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Random;
import java.util.Set;
import java.util.TimeZone;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;

/** Values of many kinds, all of which release 0.1.0 stored correctly. */
@SuppressWarnings({"JavaUtilDate", "JdkObsolete", "UnusedVariable", "UnusedMethod"})
public final class Samples {
  private Samples() {}

  record Point(int x, String label) {}

  enum Shade {
    PLAIN,
    FANCY {
      @Override
      public String toString() {
        return "fancy";
      }
    }
  }

  static final class Node {
    final String name;
    final Set<Node> neighbours = new HashSet<>();
    Object extra;

    Node(String name) {
      this.name = name;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Node node && name.equals(node.name);
    }

    @Override
    public int hashCode() {
      return name.hashCode();
    }
  }

  static final class Hooked implements Serializable {
    private static final long serialVersionUID = 1;
    final String text;
    transient int length;

    Hooked(String text) {
      this.text = text;
    }

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      in.defaultReadObject();
      length = text.length();
    }
  }

  static final class NamedList extends ArrayList<String> {
    private static final long serialVersionUID = 1;
    String name;
  }

  public static Stream<Object> all() {
    var sorted = new TreeMap<String, Integer>(Comparator.reverseOrder());
    sorted.putAll(Map.of("a", 1, "b", 2));
    return Stream.of(
        "",
        "a",
        "é😀\uD800\0",
        "x".repeat(10_000),
        Long.MIN_VALUE,
        1,
        1.5f,
        -0.0,
        'c',
        true,
        (byte) 1,
        (short) 1,
        new byte[0],
        new Random(1).longs(600).toArray(),
        new int[] {1, -1},
        new double[][] {{1}, null},
        new String[] {"a", null},
        new boolean[] {true},
        new char[] {'x'},
        new UUID(1, 2),
        new BigDecimal("1.50"),
        BigInteger.TEN.pow(40).negate(),
        Timestamp.valueOf("2020-01-02 03:04:05.123456789"),
        Timestamp.valueOf("1960-01-02 03:04:05.5"),
        new Date(1),
        new java.sql.Date(2),
        new java.sql.Time(3),
        Instant.MAX,
        LocalDate.MIN,
        LocalTime.NOON,
        Duration.ofNanos(-1),
        Period.of(1, 2, 3),
        ZonedDateTime.parse("2021-10-31T02:30+01:00[Europe/Paris]"),
        ZonedDateTime.parse("2021-10-31T02:30+02:00[Europe/Paris]"),
        OffsetDateTime.MAX,
        ZoneId.of("Asia/Tokyo"),
        Year.of(-5),
        Locale.forLanguageTag("sr-Latn-RS-u-nu-latn"),
        URI.create("a:b"),
        Currency.getInstance("EUR"),
        BitSet.valueOf(new long[] {5}),
        UTF_8,
        String.class,
        int.class,
        Optional.empty(),
        Optional.of(new Point(1, "a")),
        OptionalInt.of(1),
        Shade.FANCY,
        EnumSet.of(Shade.FANCY),
        new EnumMap<>(Map.of(Shade.PLAIN, 1)),
        List.of(),
        List.of(new Point(1, null)),
        Stream.of(1, null).toList(),
        Set.of(new Point(1, "a"), 2, 3),
        Map.of("k", new Point(1, "a")),
        Arrays.asList(1, 2),
        Map.entry(1, 2),
        Collections.unmodifiableList(new ArrayList<>(List.of(new Point(2, "b")))),
        Collections.synchronizedMap(new HashMap<>(Map.of(1, 2))),
        Collections.emptySet(),
        Collections.singletonList(new Point(3, "c")),
        new ArrayList<>(List.of(1, 2, 3)).subList(0, 2),
        new HashMap<>(Map.of(1, 2)).keySet(),
        sorted,
        new ConcurrentHashMap<>(Map.of(1, 2)),
        new LinkedList<>(List.of(1)),
        new CopyOnWriteArrayList<>(List.of(1)),
        new Node("alone"),
        InetAddress.getLoopbackAddress(),
        TimeZone.getTimeZone("UTC"),
        new GregorianCalendar(2020, Calendar.MAY, 4),
        Path.of("a", "b"),
        ByteBuffer.wrap(new byte[] {1, 2}));
  }
}
