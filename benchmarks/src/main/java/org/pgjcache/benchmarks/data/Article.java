package org.pgjcache.benchmarks.data;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import java.io.Serializable;
import java.util.HexFormat;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;

/** The entity of the Hibernate cases, and the value of those that need a mutable object. */
@Entity
@Cache(usage = CacheConcurrencyStrategy.READ_WRITE, region = "articles")
public class Article implements Serializable {
  private static final long serialVersionUID = 1;

  @Id long id;
  public String title = "";
  public String summary = "";
  public long views;

  /** Returns one of about 256 bytes. */
  public static Article sample() {
    var article = new Article();
    article.title = "An article";
    article.summary = HexFormat.of().formatHex(Keys.value(112));
    return article;
  }
}
