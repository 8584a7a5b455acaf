package org.pgjcache.hibernate;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import java.util.Objects;

/**
 * {@link EnhancedProxyKeyTest} enhances this class as it loads it, so nothing may load it before.
 */
@Entity(name = "City")
public class EnhancedCity {
  @Id Long id;
  String name;
  String motto;

  @Override
  public boolean equals(Object other) {
    return other instanceof EnhancedCity that && Objects.equals(that.name, name);
  }

  @Override
  public int hashCode() {
    return 1;
  }
}
