package org.pgjcache.hibernate.internal.mapping;

import java.util.ArrayList;
import java.util.Set;
import org.hibernate.binder.internal.TenantIdBinder;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.generator.internal.TenantIdGeneration;
import org.hibernate.metamodel.mapping.AttributeMapping;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;

/**
 * Whose an entity's rows are. Each tenant has entries of its own, so a row that several can read
 * has several entries.
 *
 * @param hasTenants whether the factory is configured for any
 * @param isSeparate whether a tenant sees only its own rows
 */
public record Tenancy(boolean hasTenants, boolean isSeparate) {
  static Tenancy of(EntityPersister entity, Set<String> tables) {
    SessionFactoryImplementor factory = entity.getFactory();
    boolean byConnection = factory.getSessionFactoryOptions().isMultiTenancyEnabled();
    var attributes = new ArrayList<AttributeMapping>();
    entity.getAttributeMappings().forEach(attributes::add);
    return new Tenancy(
        byConnection || factory.getDefinedFilterNames().contains(TenantIdBinder.FILTER_NAME),
        attributes.stream()
                .anyMatch(attribute -> attribute.getGenerator() instanceof TenantIdGeneration)
            // A table that is named with its schema is the same whichever schema a tenant has.
            || (byConnection && tables.stream().noneMatch(table -> table.contains("."))));
  }

  /** Returns whether the session reads and writes the rows of all tenants. */
  public static boolean isRoot(SharedSessionContractImplementor session) {
    Object tenant = session.getTenantIdentifierValue();
    var resolver =
        tenant == null ? null : session.getFactory().getCurrentTenantIdentifierResolver();
    return resolver != null && resolver.isRoot(tenant);
  }

  /** Returns whether no other tenant can have an entry for a row of this one's. */
  public boolean isExclusiveTo(@Nullable String tenant) {
    return tenant == null ? !hasTenants : isSeparate;
  }
}
