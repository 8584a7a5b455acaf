package org.pgjcache.hibernate.internal.mapping;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.metamodel.mapping.ModelPart;
import org.hibernate.metamodel.mapping.SelectableMapping;
import org.hibernate.type.SqlTypes;
import org.hibernate.type.Type;
import org.jspecify.annotations.Nullable;
import org.pgjcache.internal.region.KeyColumn;
import org.pgjcache.internal.region.KeyColumn.Spelling;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The id of an entity, a collection's owner or a natural id. Only the database knows whether two of
 * its spellings find one row, so each source is asked for the id's columns.
 */
public final class IdMapping {
  private static final Logger LOG = LoggerFactory.getLogger(IdMapping.class);

  private static final Set<Integer> ONE_SPELLING =
      Set.of(
          SqlTypes.BIGINT,
          SqlTypes.INTEGER,
          SqlTypes.SMALLINT,
          SqlTypes.TINYINT,
          SqlTypes.BOOLEAN,
          SqlTypes.UUID);

  private final Type[] types;
  private final SessionFactoryImplementor factory;
  private final List<SelectableMapping> selectables = new ArrayList<>();
  private final boolean hasOneSpelling;
  private final Map<Long, List<KeyColumn>> bySource = new ConcurrentHashMap<>();

  IdMapping(ModelPart id, SessionFactoryImplementor factory, Type... types) {
    this.types = types;
    this.factory = factory;
    id.forEachSelectable((place, column) -> selectables.add(column));
    hasOneSpelling =
        selectables.stream()
            .allMatch(
                column ->
                    column.getJdbcMapping().getValueConverter() == null
                        && ONE_SPELLING.contains(
                            column.getJdbcMapping().getJdbcType().getDefaultSqlTypeCode()));
  }

  /** Returns whether Java and SQL always agree on which ids are equal. */
  public boolean hasOneSpelling() {
    return hasOneSpelling;
  }

  /** Returns an id as it would come back from its column, before Hibernate disassembles it. */
  public Object asLoaded(Object id) {
    return types.length == 1 ? Identifiers.asLoaded(id, types[0]) : id;
  }

  /** Returns the one form of a disassembled id that its Java type allows. */
  public Object normal(Object id) {
    return types.length > 1 && id instanceof Object[] parts
        ? Identifiers.normal(parts, types, factory)
        : Identifiers.normal(id, types[0], factory);
  }

  /** Returns the form by which release 0.1.0 knows a disassembled id. */
  public Object untyped(Object id) {
    return Identifiers.normal(id, null, factory);
  }

  /** Looks the columns up ahead of their use, if they exist yet. */
  public void prepare(Connection connection, long source) throws SQLException {
    if (!hasOneSpelling) {
      List<KeyColumn> columns = columns(connection);
      if (!columns.contains(KeyColumn.LENIENT)) {
        bySource.put(source, columns);
      }
    }
  }

  /** Looks the columns up on the session's own connection, unless they are known. */
  public void prepare(SharedSessionContractImplementor session, @Nullable Long source) {
    if (hasOneSpelling || source == null || bySource.containsKey(source)) {
      return;
    }
    if (bySource.size() >= Sources.MOST_TENANTS) {
      bySource.clear();
    }
    try {
      bySource.put(source, session.doReturningWork(this::columns));
    } catch (RuntimeException e) {
      LOG.debug("Cannot look up the columns of an id", e);
    }
  }

  /** Judges an id in its normal form. Without its columns, it may be one of many. */
  public Spelling spellingOf(Object id, @Nullable Long source) {
    if (hasOneSpelling) {
      return Spelling.SOLE;
    }
    List<KeyColumn> columns = source == null ? null : bySource.get(source);
    List<@Nullable Object> values = new ArrayList<>();
    flatten(id, values);
    if (columns == null || columns.size() != values.size()) {
      return Spelling.ONE_OF_MANY;
    }
    Spelling spelling = Spelling.SOLE;
    for (int i = 0; i < values.size(); i++) {
      Object value = values.get(i);
      Spelling part = value == null ? Spelling.SOLE : columns.get(i).spellingOf(value);
      spelling = part.compareTo(spelling) > 0 ? part : spelling;
    }
    return spelling;
  }

  private List<KeyColumn> columns(Connection connection) throws SQLException {
    var columns = new ArrayList<KeyColumn>();
    for (SelectableMapping column : selectables) {
      columns.add(
          Identifiers.hasNoNormalForm(column.getJdbcMapping())
              ? KeyColumn.LENIENT
              : KeyColumn.find(
                      connection,
                      column.getContainingTableExpression(),
                      column.getSelectionExpression())
                  .orElse(KeyColumn.LENIENT));
    }
    return columns;
  }

  private static void flatten(@Nullable Object id, List<@Nullable Object> values) {
    if (id instanceof Object[] parts) {
      Stream.of(parts).forEach(part -> flatten(part, values));
    } else {
      values.add(id);
    }
  }
}
