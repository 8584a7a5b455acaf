package org.pgjcache.hibernate.internal.follow;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.hibernate.annotations.NotFoundAction;
import org.hibernate.metamodel.mapping.EmbeddableValuedModelPart;
import org.hibernate.metamodel.mapping.EntityAssociationMapping;
import org.hibernate.metamodel.mapping.ModelPart;
import org.hibernate.metamodel.mapping.SelectableMapping;
import org.hibernate.metamodel.mapping.internal.EntityCollectionPart;
import org.hibernate.metamodel.mapping.internal.ToOneAttributeMapping;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;

/**
 * A cached reference is the id of the row that Hibernate found, or null if it found none. That is
 * mostly the foreign key's own value. Where it is not, it depends on the rows that are referred to.
 */
final class References {
  private References() {}

  static List<Followed.Dependency> in(EntityPersister entity) {
    var all = new ArrayList<Followed.Dependency>();
    for (EntityPersister kind : MappedTables.kinds(entity)) {
      kind.getAttributeMappings().forEach(attribute -> all.addAll(in(attribute)));
    }
    return all;
  }

  static List<Followed.Dependency> in(@Nullable ModelPart part) {
    var all = new ArrayList<Followed.Dependency>();
    if (part instanceof EmbeddableValuedModelPart embedded) {
      embedded
          .getEmbeddableTypeDescriptor()
          .getAttributeMappings()
          .forEach(attribute -> all.addAll(in(attribute)));
    } else if (part instanceof EntityAssociationMapping reference
        && !MappedTables.columns(part).isEmpty()) {
      EntityPersister target = reference.getAssociatedEntityMappingType().getEntityPersister();
      all.addAll(Visibility.of(target).outdatingAll(target));
      if (!reference.isReferenceToPrimaryKey() || mayBeMissing(reference)) {
        all.addAll(
            onColumns(
                MappedTables.columns(reference.getForeignKeyDescriptor().getTargetPart()), target));
      }
    }
    return all;
  }

  private static boolean mayBeMissing(EntityAssociationMapping reference) {
    return (reference instanceof ToOneAttributeMapping one && one.hasNotFoundAction())
        || (reference instanceof EntityCollectionPart many
            && many.getNotFoundAction() == NotFoundAction.IGNORE);
  }

  private static List<Followed.Dependency> onColumns(
      List<SelectableMapping> columns, EntityPersister target) {
    Map<String, List<String>> keyed = MappedTables.keyed(target);
    return MappedTables.holdingAll(columns, target)
        .map(
            tables ->
                tables.stream()
                    .map(
                        table ->
                            Followed.Dependency.wholeOn(
                                table,
                                MappedTables.names(columns),
                                Followed.Matters.MOVES,
                                requireNonNull(keyed.get(table)))))
        .orElseGet(() -> MappedTables.of(target).stream().map(Followed.Dependency::whole))
        .toList();
  }
}
