package org.pgjcache.internal.codec.kryo;

import com.esotericsoftware.kryo.KryoException;
import com.esotericsoftware.kryo.Registration;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import com.esotericsoftware.kryo.util.DefaultClassResolver;
import java.io.ObjectInputFilter;
import java.io.ObjectStreamClass;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.pgjcache.internal.base.Hashes;
import org.pgjcache.internal.base.Messages;
import org.pgjcache.internal.codec.shape.Shape;
import org.pgjcache.internal.config.CodecSettings;
import org.pgjcache.internal.config.Setting;

/**
 * Writes each class's name with the fingerprint of its shape, and on reading lets a class through
 * only if the fingerprints agree and the allow-list and the JVM's serial filter accept it.
 */
@SuppressWarnings("rawtypes")
final class CheckedClasses extends DefaultClassResolver {
  /** What an allow-list need not mention. */
  private static final Pattern BASICS =
      Pattern.compile(
          "java\\.(lang|math|time|util|util\\.concurrent|util\\.concurrent\\.atomic|util\\.concurrent\\.locks)\\.[\\w$]+|java\\.sql\\.(Date|Time|Timestamp)|java\\.net\\.URI");

  private final CodecSettings settings;
  private static final ClassValue<Integer> VERSIONS =
      new ClassValue<>() {
        @Override
        protected Integer computeValue(Class<?> type) {
          return version(type);
        }
      };

  private final List<Class<?>> inGraph = new ArrayList<>();
  private final Map<String, Class<?>> loaded = new HashMap<>();

  CheckedClasses(CodecSettings settings) {
    this.settings = settings;
  }

  static int fingerprint(Class<?> type) {
    return Shape.isJdk(type) || type.isArray() || Enum.class.isAssignableFrom(type)
        ? 0
        : Shape.of(type).fingerprint();
  }

  /**
   * Returns a negative digest of the declared serialVersionUIDs, or 0 if the class can have none.
   * It stands where release 0.1.0 writes 0 before a name, and that release reads it as 0.
   */
  private static int version(Class<?> type) {
    if (Shape.isJdk(type)
        || type.isArray()
        || Enum.class.isAssignableFrom(type)
        || !Serializable.class.isAssignableFrom(type)) {
      return 0;
    }
    long digest = 0;
    for (Class<?> level = type;
        level != null && !Shape.isJdk(level);
        level = level.getSuperclass()) {
      ObjectStreamClass description = ObjectStreamClass.lookup(level);
      if (description != null
          && Stream.of(level.getDeclaredFields())
              .anyMatch(field -> field.getName().equals("serialVersionUID"))) {
        digest = Hashes.scramble(digest + 1) + description.getSerialVersionUID();
      }
    }
    return -1 - (int) (Hashes.scramble(digest) >>> 34);
  }

  /** Returns a number for the set of classes that have been named in this graph. */
  long signature() {
    long sum = 0;
    for (Class<?> type : inGraph) {
      sum += Hashes.scramble(System.identityHashCode(type));
    }
    return sum;
  }

  /** Loads a class without initializing it. */
  Class<?> load(String name) throws ClassNotFoundException {
    Class<?> type = loaded.get(name);
    if (type == null) {
      type = Class.forName(name, false, settings.loader());
      loaded.put(name, type);
    }
    return type;
  }

  boolean allows(ObjectInputFilter.FilterInfo info) {
    ObjectInputFilter jvm = ObjectInputFilter.Config.getSerialFilter();
    if (jvm != null && jvm.checkInput(info) == ObjectInputFilter.Status.REJECTED) {
      return false;
    }
    Class<?> type = info.serialClass();
    while (type != null && type.isArray()) {
      type = type.getComponentType();
    }
    return settings.allowedClasses().isEmpty()
        || type == null
        || type.isPrimitive()
        || BASICS.matcher(type.getName()).matches()
        || settings.allowedClasses().get().checkInput(info) != ObjectInputFilter.Status.REJECTED;
  }

  @Override
  protected void writeName(Output output, Class type, Registration registration) {
    output.writeByte(NAME + 2);
    int known = inGraph.indexOf(registration.getType());
    output.writeVarInt(known >= 0 ? known + 1 : VERSIONS.get(registration.getType()), true);
    if (known < 0) {
      inGraph.add(registration.getType());
      output.writeString(registration.getType().getName());
      output.writeInt(fingerprint(registration.getType()));
    }
  }

  @Override
  protected Registration readName(Input input) {
    int lead = input.readVarInt(true);
    if (lead > 0) {
      return kryo.getRegistration(inGraph.get(lead - 1));
    }
    String name = input.readString();
    Class<?> type;
    try {
      type = load(name);
    } catch (ClassNotFoundException e) {
      throw new KryoException("class " + Messages.quote(name) + " is not here");
    }
    if (!allows(new Sighting(type, -1, kryo.getDepth(), 0, input.position()))) {
      throw new KryoException(
          name + " is refused by " + Setting.ALLOWED_CLASSES + " or the JVM's serial filter");
    }
    if (input.readInt() != fingerprint(type)) {
      throw new KryoException(name + " had other fields when the value was stored");
    }
    if (lead < 0 && lead != VERSIONS.get(type)) {
      throw new KryoException(name + " had another serialVersionUID when the value was stored");
    }
    inGraph.add(type);
    return kryo.getRegistration(type);
  }

  @Override
  public void reset() {
    inGraph.clear();
  }

  private record Sighting(
      Class<?> serialClass, long arrayLength, long depth, long references, long streamBytes)
      implements ObjectInputFilter.FilterInfo {}
}
