package org.pgjcache.hibernate.internal.domain;

import java.math.BigDecimal;
import java.time.Duration;
import java.time.temporal.Temporal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Date;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.hibernate.bytecode.enhance.spi.LazyPropertyInitializer;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.metamodel.mapping.AttributeMapping;
import org.hibernate.metamodel.mapping.BasicValuedModelPart;
import org.hibernate.metamodel.mapping.EmbeddableValuedModelPart;
import org.hibernate.metamodel.mapping.SelectableMapping;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;
import org.pgjcache.hibernate.internal.follow.MappedTables;
import org.pgjcache.internal.base.Deadline;
import org.pgjcache.internal.region.ValueColumn;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells whether columns round, pad or respell what is written to them. The database is asked, as a
 * mapping need not say what a migration has made.
 */
final class ColumnRounding {
  private static final Logger LOG = LoggerFactory.getLogger(ColumnRounding.class);

  /** A column's type may be altered while the node runs. */
  private static final Duration TRUSTED_FOR = Duration.ofSeconds(30);

  private record Place(long source, String table, String column) {}

  private record Written(SelectableMapping column, Object value) {}

  private final Map<Place, ValueColumn> known = new ConcurrentHashMap<>();
  private volatile Deadline trusted = new Deadline(TRUSTED_FOR);

  /** Returns whether a load may read another value than this state has, for any attribute. */
  boolean alters(
      SharedSessionContractImplementor session,
      long source,
      EntityPersister entity,
      @Nullable Object[] state) {
    if (trusted.hasPassed()) {
      trusted = new Deadline(TRUSTED_FOR);
      known.clear();
    }
    try {
      var written = new ArrayList<Written>();
      for (int place = 0; place < entity.getNumberOfAttributeMappings(); place++) {
        AttributeMapping attribute = entity.getAttributeMapping(place);
        if ((attribute instanceof BasicValuedModelPart
                || attribute instanceof EmbeddableValuedModelPart)
            && state[place] != null
            && !LazyPropertyInitializer.UNFETCHED_PROPERTY.equals(state[place])) {
          attribute.breakDownJdbcValues(
              state[place],
              (index, value, column) -> {
                // An array's column is lenient, and so keeps none of its numbers or times.
                partsOf(value)
                    .filter(part -> mayBeAltered(part) && !column.isFormula())
                    .forEach(part -> written.add(new Written(column, part)));
              },
              session);
        }
      }
      return written.stream()
          .anyMatch(one -> !find(session, source, entity, one.column()).keeps(one.value()));
    } catch (RuntimeException e) {
      LOG.debug("Cannot tell what the columns make of a written state", e);
      return true;
    }
  }

  private static Stream<?> partsOf(@Nullable Object value) {
    Collection<?> elements =
        value instanceof Object[] array
            ? Arrays.asList(array)
            : value instanceof Collection<?> many ? many : null;
    return elements == null
        ? Stream.ofNullable(value)
        : elements.stream().filter(element -> !(element instanceof String));
  }

  private static boolean mayBeAltered(@Nullable Object value) {
    return value instanceof String
        || value instanceof BigDecimal
        || value instanceof Double
        || value instanceof Float
        || value instanceof Temporal
        || value instanceof Date;
  }

  private ValueColumn find(
      SharedSessionContractImplementor session,
      long source,
      EntityPersister entity,
      SelectableMapping mapped) {
    var place =
        new Place(source, MappedTables.holding(mapped, entity), mapped.getSelectionExpression());
    ValueColumn column = known.get(place);
    if (column == null) {
      column =
          session.doReturningWork(
              connection -> ValueColumn.find(connection, place.table(), place.column()));
      known.put(place, column);
    }
    return column;
  }
}
