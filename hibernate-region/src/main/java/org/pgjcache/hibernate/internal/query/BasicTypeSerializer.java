package org.pgjcache.hibernate.internal.query;

import static java.util.Objects.requireNonNull;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.KryoException;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.type.BasicType;
import org.hibernate.type.spi.TypeConfiguration;
import org.jspecify.annotations.Nullable;

/**
 * The results of native queries hold Hibernate's type objects, which lead to the whole session
 * factory. This stores what finds them again.
 */
public final class BasicTypeSerializer extends Serializer<BasicType<?>> {
  private volatile @Nullable SessionFactoryImplementor factory;

  public void resolveIn(SessionFactoryImplementor newFactory) {
    factory = newFactory;
  }

  @Override
  public void write(Kryo kryo, Output output, BasicType<?> type) {
    String name = type.getName();
    String javaType = type.getJavaType().getName();
    int sqlType = type.getJdbcType().getDefaultSqlTypeCode();
    BasicType<?> found = resolve(kryo, name, javaType, sqlType);
    if (type.getValueConverter() != found.getValueConverter()
        || !found.getJavaType().equals(type.getJavaType())
        || found.getJdbcType().getDefaultSqlTypeCode() != sqlType) {
      throw new KryoException("another node could not resolve the column type " + name);
    }
    output.writeString(name);
    output.writeString(javaType);
    output.writeInt(sqlType);
  }

  @Override
  public BasicType<?> read(Kryo kryo, Input input, Class<? extends BasicType<?>> type) {
    return resolve(kryo, input.readString(), input.readString(), input.readInt());
  }

  private BasicType<?> resolve(Kryo kryo, String name, String javaType, int sqlType) {
    TypeConfiguration types = requireNonNull(factory).getTypeConfiguration();
    BasicType<?> registered = types.getBasicTypeRegistry().getRegisteredType(name);
    if (registered != null
        && registered.getJavaType().getName().equals(javaType)
        && registered.getJdbcType().getDefaultSqlTypeCode() == sqlType) {
      return registered;
    }
    try {
      return types
          .getBasicTypeRegistry()
          .resolve(Class.forName(javaType, false, kryo.getClassLoader()), sqlType);
    } catch (ClassNotFoundException e) {
      throw new KryoException(e);
    }
  }
}
