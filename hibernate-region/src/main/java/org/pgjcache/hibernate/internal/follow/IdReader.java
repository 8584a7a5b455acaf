package org.pgjcache.hibernate.internal.follow;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.metamodel.mapping.AttributeMapping;
import org.hibernate.metamodel.mapping.EmbeddableValuedModelPart;
import org.hibernate.metamodel.mapping.EntityAssociationMapping;
import org.hibernate.metamodel.mapping.JdbcMapping;
import org.hibernate.metamodel.mapping.ModelPart;
import org.hibernate.metamodel.mapping.SelectableMapping;
import org.hibernate.type.BasicType;
import org.hibernate.type.CompositeType;
import org.hibernate.type.Type;
import org.hibernate.type.descriptor.java.JavaType;
import org.jspecify.annotations.Nullable;

/**
 * Makes an id, in the form that Hibernate gives a cache, from the texts of its columns. It throws
 * unless that is certain.
 */
interface IdReader {
  Object read(List<@Nullable String> texts);

  /** For the id of an entity, or of a collection's owner. */
  static IdReader of(Type type, @Nullable ModelPart part, SessionFactoryImplementor factory) {
    if (part instanceof EntityAssociationMapping association) {
      return of(
          type.isEntityType()
              ? association
                  .getAssociatedEntityMappingType()
                  .getEntityPersister()
                  .getIdentifierType()
              : type,
          association.isReferenceToPrimaryKey()
              ? association.getAssociatedEntityMappingType().getIdentifierMapping()
              : null,
          factory);
    }
    if (type instanceof CompositeType composite
        && part instanceof EmbeddableValuedModelPart embedded) {
      return ofParts(composite, embedded, factory);
    }
    if (type instanceof BasicType<?> basic
        && part instanceof SelectableMapping column
        && isPlain(column)) {
      return texts ->
          type.disassemble(
              basic.convertToDomainValue(
                  new ColumnTexts(factory).read(requireNonNull(texts.get(0)), basic)),
              factory);
    }
    return unknown();
  }

  /** A natural id is known by its columns' values, all in one array. */
  @SuppressWarnings("unchecked")
  static IdReader ofNaturalId(List<SelectableMapping> columns, SessionFactoryImplementor factory) {
    if (!columns.stream().allMatch(IdReader::isPlain)) {
      return unknown();
    }
    return texts -> {
      var values = new Object[columns.size()];
      for (int i = 0; i < values.length; i++) {
        String text = texts.get(i);
        JdbcMapping column = columns.get(i).getJdbcMapping();
        if (text != null) {
          values[i] =
              ((JavaType<Object>) column.getJdbcJavaType())
                  .getMutabilityPlan()
                  .disassemble(new ColumnTexts(factory).read(text, column), null);
        }
      }
      return values;
    };
  }

  /** The type's parts and the columns may be in different orders. */
  private static IdReader ofParts(
      CompositeType type, EmbeddableValuedModelPart embedded, SessionFactoryImplementor factory) {
    List<String> names = List.of(type.getPropertyNames());
    var readers = new IdReader[names.size()];
    Arrays.fill(readers, unknown());
    var attributes = new ArrayList<AttributeMapping>();
    embedded.getEmbeddableTypeDescriptor().getAttributeMappings().forEach(attributes::add);
    int next = 0;
    for (AttributeMapping attribute : attributes) {
      int place = names.indexOf(attribute.getAttributeName());
      int from = next;
      int to = next + attribute.getJdbcTypeCount();
      next = to;
      if (place >= 0) {
        IdReader part = of(type.getSubtypes()[place], attribute, factory);
        readers[place] = texts -> part.read(texts.subList(from, to));
      }
    }
    return texts ->
        Stream.of(readers).map(reader -> reader.read(texts)).toArray(Serializable[]::new);
  }

  static boolean isPlain(SelectableMapping column) {
    String write = column.getCustomWriteExpression();
    return !column.isFormula() && (write == null || write.matches("\\?|cast\\(\\? as .*\\)"));
  }

  static IdReader unknown() {
    return texts -> {
      throw new IllegalArgumentException(
          "The id is mapped in a way that cannot be read from its columns");
    };
  }
}
