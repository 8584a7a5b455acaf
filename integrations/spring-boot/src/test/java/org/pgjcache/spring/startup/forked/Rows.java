package org.pgjcache.spring.startup.forked;

import java.util.List;
import org.springframework.data.repository.Repository;

/** A repository, for which AOT processing builds a session factory of its own. */
public interface Rows extends Repository<Row, Long> {
  List<Row> findByName(String name);
}
