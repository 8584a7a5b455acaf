package org.pgjcache.spring.startup.forked;

import jakarta.persistence.Cacheable;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;

/** A cached entity. */
@Entity
@Table(name = "item")
@Cacheable
public class Row {
  @Id public long id;
  public String name;
}
