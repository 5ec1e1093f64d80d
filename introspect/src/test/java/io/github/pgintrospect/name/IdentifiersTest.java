package io.github.pgintrospect.name;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

@PostgresTest
class IdentifiersTest {
  private static Connection server;

  @BeforeAll
  static void connect(Database db) throws SQLException {
    server = db.connect();
  }

  private static List<String> randomTexts(long seed, String alphabet) {
    Random random = new Random(seed);
    int[] letters = alphabet.codePoints().toArray();
    List<String> texts = new ArrayList<>();
    while (texts.size() < 3000) {
      int[] text = random.ints(random.nextInt(8), 0, letters.length).map(i -> letters[i]).toArray();
      texts.add(new String(text, 0, text.length));
    }
    return texts;
  }

  private static List<String> serverSays(String function, List<String> texts) throws SQLException {
    return Sql.column(
        server,
        "SELECT " + function + "(t) FROM unnest(?) WITH ORDINALITY u (t, n) ORDER BY n",
        (Object) texts.toArray(String[]::new));
  }

  @Test
  void quotingEqualsTheServers() throws SQLException {
    List<String> texts = randomTexts(1, "aaabbz__09$Z .\"'\\\néİ名😀");
    assertThat(texts).map(Identifiers::quote).isEqualTo(serverSays("quote_ident", texts));
    assertThat(texts).map(Identifiers::quoteLiteral).isEqualTo(serverSays("quote_literal", texts));
    for (String text : texts) {
      assertThat(Identifiers.parse(Identifiers.quote("s", text + "x")))
          .containsExactly("s", text + "x");
    }
  }

  @Test
  void parsingEqualsTheServers() throws SQLException {
    Sql.execute(
        server,
        """
        CREATE FUNCTION parsed(t text) RETURNS text LANGUAGE plpgsql AS $$
        BEGIN RETURN array_to_string(parse_ident(t), '|');
        EXCEPTION WHEN OTHERS THEN RETURN 'error ' || SQLSTATE; END $$
        """);
    List<String> texts = randomTexts(2, "aabZI_9$ ..\"\"\"\t\n\f-Éİ名😀");
    List<String> expected = serverSays("parsed", texts);
    assertThat(expected).filteredOn(text -> !text.startsWith("error")).hasSizeGreaterThan(300);
    assertThat(texts).map(IdentifiersTest::parsed).isEqualTo(expected);
  }

  private static String parsed(String text) {
    try {
      return String.join("|", Identifiers.parse(text));
    } catch (SQLException e) {
      return "error " + e.getSQLState();
    }
  }

  @Test
  void everyKeywordThatThisServerQuotesIsQuoted(Database db) throws SQLException {
    List<String> words = Sql.column(server, "SELECT word FROM pg_get_keywords()");
    List<String> quoted =
        words.stream().filter(word -> !Identifiers.quote(word).equals(word)).toList();
    List<String> reserved =
        Sql.column(server, "SELECT word FROM pg_get_keywords() WHERE catcode <> 'U'");
    assertThat(quoted).containsAll(reserved);
    if (db.major() == 18) {
      assertThat(quoted).isEqualTo(reserved);
    }
  }
}
