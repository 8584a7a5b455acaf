package org.pgjcache.benchmarks;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;

/** The entity of the Hibernate cases. */
@Entity
@Cache(usage = CacheConcurrencyStrategy.READ_WRITE, region = "articles")
public class Article {
  @Id long id;
  String title = "";
  String summary = "";
  long views;
}
