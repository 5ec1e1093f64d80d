package io.github.pgintrospect.access.internal.read;

import io.github.pgintrospect.access.Authentication;
import io.github.pgintrospect.access.Authentication.Line;
import io.github.pgintrospect.access.Authentication.Storage;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Reads how the server lets clients in, as far as the role may. */
final class AuthenticationReader {
  private record Rights(boolean file, boolean passwords, String addresses) {}

  private record File(List<Line> lines, List<Integer> faulty) {}

  // A denied attempt on these would stand in the server's log, and may set off an alarm.
  private static final Query<Rights> RIGHTS =
      Query.live(
          """
          SELECT has_table_privilege('pg_catalog.pg_hba_file_rules', 'SELECT')
                   AND has_function_privilege('pg_catalog.pg_hba_file_rules()', 'EXECUTE') AS file,
                 has_table_privilege('pg_catalog.pg_authid', 'SELECT') AS passwords,
                 current_setting('listen_addresses') AS addresses
          """,
          rows ->
              new Rights(rows.one().bool("file"), rows.bool("passwords"), rows.text("addresses")));

  // The options may hold the secrets of LDAP and RADIUS, and an error may quote them.
  private static final Query<File> FILE =
      Query.live(
          """
          SELECT line_number, type, database, user_name, address, netmask, auth_method,
                 (SELECT substr(o, 12) FROM unnest(options) o WHERE starts_with(o, 'clientcert=')) AS certificate
          FROM pg_hba_file_rules
          """,
          AuthenticationReader::file);

  // The server tells the kind, so that no hash leaves it.
  private static final Query<Map<String, Storage>> PASSWORDS =
      Query.live(
          """
          SELECT rolname, CASE WHEN starts_with(rolpassword, 'SCRAM-SHA-256$') THEN 'SCRAM'
                               WHEN rolpassword ~ '^md5[0-9a-f]{32}$' THEN 'MD5'
                               ELSE 'CLEAR_TEXT' END AS storage
          FROM pg_authid WHERE rolpassword IS NOT NULL
          """,
          rows -> {
            Map<String, Storage> byRole = new HashMap<>();
            while (rows.next()) {
              byRole.put(rows.text("rolname"), Storage.valueOf(rows.text("storage")));
            }
            return byRole;
          });

  private AuthenticationReader() {}

  static Authentication read(Catalog catalog) throws SQLException {
    Rights rights = attempt(catalog, RIGHTS).orElse(new Rights(false, false, "*"));
    Optional<File> file = rights.file() ? attempt(catalog, FILE) : Optional.empty();
    return new Authentication(
        file.map(File::lines).orElse(null),
        file.map(File::faulty).orElse(List.of()),
        rights.passwords() ? attempt(catalog, PASSWORDS).orElse(null) : null,
        !Stream.of(rights.addresses().split(",", -1))
            .allMatch(each -> each.strip().matches("|localhost|::1|127(\\.\\d+){3}")));
  }

  /** The file may be gone or closed to the server, and hosted services refuse in their own ways. */
  private static <T> Optional<T> attempt(Catalog catalog, Query<T> query) throws SQLException {
    try {
      return Optional.of(catalog.ask(query));
    } catch (SQLException e) {
      if (!String.valueOf(e.getSQLState()).matches("42501|0A000|(58|F0|XX)...")) {
        throw e;
      }
      return Optional.empty();
    }
  }

  private static File file(Rows rows) throws SQLException {
    File file = new File(new ArrayList<>(), new ArrayList<>());
    while (rows.next()) {
      int number = rows.integer("line_number");
      if (rows.optionalText("type").isEmpty()) {
        file.faulty().add(number);
        continue;
      }
      String length = rows.optionalText("netmask").map(mask -> "/" + bits(mask)).orElse("");
      file.lines()
          .add(
              new Line(
                  number,
                  rows.text("type"),
                  rows.texts("database"),
                  rows.texts("user_name"),
                  rows.optionalText("address").map(address -> address + length).orElse(null),
                  rows.text("auth_method"),
                  rows.optionalText("certificate").orElse(null)));
    }
    return file;
  }

  private static int bits(String mask) {
    return Stream.of(mask.split("[.:]", -1))
        .filter(part -> !part.isEmpty())
        .mapToInt(part -> Integer.bitCount(Integer.parseInt(part, mask.contains(":") ? 16 : 10)))
        .sum();
  }
}
