package org.pgjcache.hibernate.internal.follow;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FromClausesTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          SELECT a, b FROM one x, shop."Two, three" y WHERE a IN (1, b) ORDER BY a, b | one shop."Two, three"
          select * from (one a left join only two b on a.id in (b.x, b.y)), lateral three(a.id, b.id) | one two three
          select (select max(n) from one), extract(year from day), a is distinct from b from two | one two
          select 'from one' /* from two */ from (select a, b from three union table four) t group by a, b | three four
          select a from one for update of x, y | one
          """)
  void findsWhatIsSelectedFromAndNothingElse(String sql, String sources) {
    assertThat(String.join(" ", FromClauses.sourcesIn(sql))).isEqualTo(sources);
  }
}
