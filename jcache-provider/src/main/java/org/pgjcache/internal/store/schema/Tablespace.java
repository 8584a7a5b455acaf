package org.pgjcache.internal.store.schema;

import java.util.ArrayList;
import java.util.List;
import org.pgjcache.internal.store.connection.Names;

/**
 * Where an installation's files are asked to be. These parts move what exists; a migration creates
 * whatever it supplies later beside the rest.
 */
record Tablespace(String name) {
  List<Part> parts(Blueprint blueprint, Names names) {
    var parts = new ArrayList<Part>();
    for (Definition.Table table : blueprint.all(Definition.Table.class)) {
      parts.add(move("TABLE", table.name(), table.name(), names));
      if (table.hasPrimaryKey()) {
        parts.add(move("INDEX", table.name() + "_pkey", table.name(), names));
      }
    }
    for (Definition.Index index : blueprint.all(Definition.Index.class)) {
      parts.add(move("INDEX", index.name(), index.table(), names));
    }
    parts.add(
        Part.of(
                2,
                "COMMENT ON FUNCTION ${%s}() IS %s;"
                    .formatted(Blueprint.STAMP, Names.literal(Blueprint.TABLESPACE_NOTE + name)),
                "note of tablespace " + name)
            .ofFunction(names.of(Blueprint.STAMP))
            .dispensable());
    return parts;
  }

  private Part move(String kind, String relation, String table, Names names) {
    return Part.of(
            2,
            "ALTER %s ${schema}.%s SET TABLESPACE %s;"
                .formatted(kind, Names.quote(names.of(relation)), Names.quote(name)),
            names.of(relation) + " in tablespace " + name)
        .ofTable(names.of(table))
        .dispensable();
  }
}
