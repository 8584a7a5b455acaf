package org.pgjcache.hibernate.internal.follow;

import java.util.ArrayList;
import java.util.Optional;
import java.util.stream.IntStream;
import org.hibernate.metamodel.mapping.SelectableMapping;
import org.hibernate.persister.entity.EntityPersister;
import org.hibernate.persister.entity.mutation.EntityTableMapping;

/** Tells the entities of which only the database knows what a load would read after a write. */
public final class ComputedStates {
  private ComputedStates() {}

  public static boolean include(EntityPersister entity) {
    var tables = new ArrayList<EntityTableMapping>();
    entity.forEachMutableTable(tables::add);
    return entity.hasWhereRestrictions()
        || !HiddenSql.loaderOf(entity).equals(Optional.of(""))
        || (entity.getDiscriminatorMapping() != null
            && entity.getDiscriminatorMapping().isFormula())
        || tables.stream()
            .anyMatch(
                table ->
                    table.getInsertDetails().getCustomSql() != null
                        || table.getUpdateDetails().getCustomSql() != null)
        || IntStream.range(0, entity.getNumberOfAttributeMappings())
            .mapToObj(entity::getAttributeMapping)
            .flatMap(attribute -> MappedTables.columns(attribute).stream())
            .anyMatch(column -> !IdReader.isPlain(column) || !isReadAsItIs(column));
  }

  private static boolean isReadAsItIs(SelectableMapping column) {
    String read = column.getCustomReadExpression();
    return read == null || HiddenSql.COLUMN.matcher(read).matches();
  }
}
